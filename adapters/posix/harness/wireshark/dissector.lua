-- Wireshark dissector for Hydro, routing for low-power IPv6 meshes. Filter name: hydro.
-- SPDX-License-Identifier: MIT
--
-- Wireshark has no hook for IPv6 options or routing types, so this runs after its own dissectors
-- and walks each IPv6 datagram that they found.

local ROUTING_TYPE, OPTION_REPORT, OPTION_INSTALL, ND_OPTION, ICMP_TYPE = 253, 0x1E, 0x3E, 253, 200
local HOP_OPTIONS, ROUTING, ICMP, DESTINATION_OPTIONS = 0, 43, 58, 60
local SOLICIT, ADVERT, DIRECTORY_TYPE = 133, 134, 201
local IPV6_HEADER, MAX_HEADERS = 40, 88

-- The name is taken if an installed copy has been loaded already. That one then serves.
local is_first, hydro = pcall(Proto, "hydro", "Hydro Routing Protocol")
if not is_first then
    return
end
local ipv6_field = Field.new("ipv6")
local malformed = ProtoExpert.new("hydro.malformed", "Malformed Hydro message",
    expert.group.MALFORMED, expert.severity.ERROR)
local all_fields = {}

-- Declares the field hydro.<name>. `type` names a constructor of ProtoField, which gets the rest.
local function field(type, name, ...)
    all_fields[#all_fields + 1] = ProtoField[type]("hydro." .. name, ...)
    return all_fields[#all_fields]
end

local type_field = field("string", "type", "Message")
local error_field = field("string", "error", "Error")
local unknown_field = field("bytes", "unknown.octets", "Octets")

-- Kinds of message, by what carries them and then by: the routing type; the report option's
-- sub-type; "install" or "uninstall"; the ICMPv6 type; the control message's code.
local kinds = { routing = {}, report_option = {}, install_option = {}, discovery = {}, control = {}, directory = {} }

-- Declares a kind, and the filter hydro.<name>. `read(range, tree, place)` gets at least 4 octets,
-- from the message's first. It adds the fields, and returns a cause if the message is malformed.
-- `place` has `per_hop` for an option and `header`, the IPv6 header, for all.
local function kind(name, title, carrier, keys, read)
    local entry = { name = name, field = field("none", name, title), read = read }
    for _, key in ipairs(keys) do
        kinds[carrier][key] = entry
    end
    return entry
end

local unknown = kind("unknown", "Unknown message", nil, {}, function(range, tree)
    tree:add(unknown_field, range)
end)

-- Lua's bit operations differ between Wireshark's versions.
local function has_bit(value, bit)
    return value % (2 * bit) >= bit
end

local function is_node(address)
    return address < 0xFFFE
end

local function root_of(walk)
    if not walk.root then
        walk.root = walk.tree:add(hydro, walk.datagram(0, IPV6_HEADER))
    end
    return walk.root
end

local function read_message(walk, carrier, key, range, per_hop)
    local entry = kinds[carrier][key] or unknown
    local tree = root_of(walk):add(entry.field, range)
    tree:add(type_field, range, entry.name):set_hidden()
    walk.names[#walk.names + 1] = entry.name
    local repeated = entry ~= unknown and walk.seen[carrier == "install_option" and carrier or entry]
    walk.seen[entry], walk.seen[carrier] = true, true
    if repeated then
        return carrier == "routing" and "bad_header" or "bad_option"
    end
    if entry ~= unknown and carrier == "report_option" and not per_hop then
        return "bad_option"
    end
    local place = { per_hop = per_hop, header = walk.datagram(0, IPV6_HEADER) }
    return entry.read and entry.read(range, tree, place)
end

local function read_option(walk, option, per_hop)
    if option:len() < 4 then
        return "bad_option"
    end
    local head, subtype = option(2, 1):uint(), option(2, 1):bitfield(0, 4)
    if option(0, 1):uint() == OPTION_REPORT then
        return read_message(walk, "report_option", subtype, option, per_hop)
    end
    local key = has_bit(head, 0x08) and "uninstall" or "install"
    local reserved = has_bit(head, 0x02) or subtype == 3 or subtype > 4
    return read_message(walk, "install_option", reserved and "reserved" or key, option, per_hop)
end

local function read_options(walk, header, per_hop)
    local at = 2
    while at < header:len() do
        local type, size = header(at, 1):uint(), 1
        local ours = type == OPTION_REPORT or type == OPTION_INSTALL
        if ours then
            root_of(walk)
        end
        if type ~= 0 then
            size = at + 1 < header:len() and header(at + 1, 1):uint() + 2 or 2
        end
        if at + size > header:len() then
            return "truncated"
        end
        local cause = ours and read_option(walk, header(at, size), per_hop)
        if cause then
            return cause
        end
        at = at + size
    end
end

-- Other routers advertise too.
local function has_cost_option(message)
    local at = 16
    while at + 1 < message:len() and message(at, 1):uint() ~= ND_OPTION do
        if message(at + 1, 1):uint() == 0 then
            return false
        end
        at = at + 8 * message(at + 1, 1):uint()
    end
    return at + 1 < message:len()
end

local function read_icmp(walk, message)
    local type = message(0, 1):uint()
    -- Others may experiment with the directory's type, so only its own codes are read.
    local is_binding = type == DIRECTORY_TYPE and message:len() > 1 and kinds.directory[message(1, 1):uint()]
    if type ~= ICMP_TYPE and not is_binding and type ~= SOLICIT
        and not (type == ADVERT and has_cost_option(message)) then
        return
    end
    root_of(walk)
    if walk.is_cut or message:len() < 4 then
        return "truncated"
    end
    if type == ICMP_TYPE or is_binding then
        return read_message(walk, is_binding and "directory" or "control", message(1, 1):uint(), message)
    end
    return read_message(walk, "discovery", type, message)
end

-- Returns the cause, if the datagram is malformed.
local function read_chain(walk)
    local datagram = walk.datagram
    local protocol, at = datagram(6, 1):uint(), IPV6_HEADER
    while protocol == HOP_OPTIONS or protocol == ROUTING or protocol == DESTINATION_OPTIONS do
        local left = datagram:len() - at
        local is_route = protocol == ROUTING and left > 2 and datagram(at + 2, 1):uint() == ROUTING_TYPE
        if is_route then
            root_of(walk)
        end
        if left < 2 or 8 * (datagram(at + 1, 1):uint() + 1) > left then
            return "truncated"
        end
        local header = datagram(at, 8 * (datagram(at + 1, 1):uint() + 1))
        local cause
        if is_route then
            cause = read_message(walk, "routing", ROUTING_TYPE, header)
        elseif protocol ~= ROUTING then
            cause = read_options(walk, header, protocol == HOP_OPTIONS)
        end
        if at + header:len() > IPV6_HEADER + MAX_HEADERS or (protocol == HOP_OPTIONS and at > IPV6_HEADER) then
            return "bad_header"
        elseif cause then
            return cause
        end
        protocol, at = header(0, 1):uint(), at + header:len()
    end
    walk.is_icmp = protocol == ICMP
    if walk.is_icmp and at < datagram:len() then
        return read_icmp(walk, datagram(at, datagram:len() - at))
    end
end

-- Returns whether the datagram is ICMPv6, in which case any further one is only quoted.
local function read_datagram(ipv6, pinfo, tree)
    local captured = ipv6.source:len() - ipv6.offset
    if captured < IPV6_HEADER then
        return false
    end
    local size = IPV6_HEADER + ipv6.source(ipv6.offset + 4, 2):uint()
    local walk = {
        datagram = ipv6.source(ipv6.offset, math.min(size, captured)),
        is_cut = size > captured,
        tree = tree,
        names = {},
        seen = {},
    }
    local cause = read_chain(walk)
    cause = walk.is_cut and "truncated" or cause
    if walk.root then
        if cause then
            walk.root:add(error_field, cause):add_proto_expert_info(malformed)
            walk.names[#walk.names + 1] = cause
        end
        local summary = table.concat(walk.names, ", ")
        walk.root:append_text(": " .. summary)
        pinfo.cols.info:append(" [Hydro: " .. summary .. "]")
    end
    return walk.is_icmp
end

function hydro.dissector(_, pinfo, tree)
    for _, ipv6 in ipairs({ ipv6_field() }) do
        if read_datagram(ipv6, pinfo, tree) then
            break
        end
    end
end
