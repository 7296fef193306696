-- Hydro's own messages. kind(), field() and the helpers come from dissector.lua.

local NO_NODE, MAX_HOPS, MAX_COST, COST_ETX, METRIC_ETX, METRIC_DOWN = 0xFFFF, 32, 0xFFFF, 128, 16, 255
local PREFIX_64_OPTION = 0x030440 -- Type, length and prefix length.

-- By an address's first 16 bits.
local function is_global(start)
    return start ~= 0 and start < 0xFF00 and (start < 0xFE80 or start > 0xFEBF)
end

local function flag(name, title, mask)
    return field("bool", name, title, 8, nil, mask)
end

local function sequence(name)
    return field("uint16", name, "Sequence number", base.DEC, nil, 0x0FFF)
end

-- Adds `count` addresses. Returns whether all are nodes, none repeated and none `excluded`.
local function add_path(tree, hop_field, range, at, count, excluded)
    local seen, hops, sound = { [excluded] = true }, {}, true
    for i = 1, count do
        local hop = range(at + 2 * (i - 1), 2)
        tree:add(hop_field, hop)
        hops[i] = hop:uint()
        sound = sound and is_node(hops[i]) and not seen[hops[i]]
        seen[hops[i]] = true
    end
    if count > 0 then
        tree:append_text(": " .. table.concat(hops, " > "))
    end
    return sound
end

local function add_prefix(tree, prefix_field, range)
    local zeros = ByteArray.new("0000000000000000")
    if range:len() < 16 or range(8, 8):bytes() ~= zeros then -- Routers ignore the bits after the prefix.
        range = (range(0, 8):bytes() .. zeros):tvb("Hydro prefix"):range()
    end
    tree:add(prefix_field, range)
end

-- Checks a solicitation or advertisement, and gives each of its options to `visit`.
local function read_discovery(range, place, at, visit)
    if range:len() < at or range:len() % 8 ~= 0 then
        return "truncated"
    elseif range(1, 1):uint() ~= 0 or place.header(7, 1):uint() ~= 255 then
        return "bad_message"
    end
    while at < range:len() do
        local size = 8 * range(at + 1, 1):uint()
        if size == 0 or at + size > range:len() then
            return "bad_option"
        end
        visit(range(at, size))
        at = at + size
    end
end

kind("solicitation", "Solicitation", "discovery", { SOLICIT }, function(range, _, place)
    return read_discovery(range, place, 8, function() end)
end)

local advert = {
    cost = field("uint16", "advertisement.cost", "Cost"),
    etx = field("double", "advertisement.etx", "Expected transmissions"),
    withdrawn = field("bool", "advertisement.withdrawn", "Withdrawn"),
    willingness = field("uint8", "advertisement.willingness", "Willingness"),
    hops = field("uint8", "advertisement.hops", "Hops"),
    version = field("uint16", "advertisement.version", "Version"),
    prefix = field("ipv6", "advertisement.prefix", "Prefix"),
    custody = field("uint8", "advertisement.custody", "Packets for sleepers", base.DEC,
        { "Can be held", "All sent", "All sent, to a new child" }, 0x03),
}

kind("advertisement", "Advertisement", "discovery", { ADVERT }, function(range, tree, place)
    local option, prefix, custody
    local cause = read_discovery(range, place, 16, function(found)
        if found(0, 1):uint() == ND_OPTION then
            option = option or found
        elseif found(0, 3):uint() == PREFIX_64_OPTION and is_global(found(16, 2):uint()) then
            prefix, custody = found(16, 16), found(13, 1)
        end
    end)
    if cause or not prefix or place.header(8, 2):uint() ~= 0xFE80 then
        return cause or "bad_message"
    end
    local cost = option(2, 2)
    tree:add(advert.cost, cost)
    if cost:uint() ~= MAX_COST then
        tree:add(advert.etx, cost, cost:uint() / COST_ETX):set_generated()
    end
    tree:add(advert.withdrawn, cost, cost:uint() == MAX_COST):set_generated()
    tree:add(advert.willingness, option(4, 1))
    tree:add(advert.hops, option(5, 1))
    tree:add(advert.version, option(6, 2))
    add_prefix(tree, advert.prefix, prefix)
    if custody:bitfield(6, 2) ~= 0 then
        tree:add(advert.custody, custody)
    end
end)

local route = {
    segments_left = field("uint8", "route.segments_left", "Segments left"),
    path = field("uint16", "route.path", "Hop"),
}

kind("route", "Source route", "routing", { ROUTING_TYPE }, function(range, tree)
    local count = math.floor((range:len() - 4) / 2)
    while count > 0 and range(2 + 2 * count, 2):uint() == NO_NODE do
        count = count - 1
    end
    tree:add(route.segments_left, range(3, 1))
    local sound = add_path(tree, route.path, range, 4, count, NO_NODE)
    if not sound or range(3, 1):uint() >= count or count > MAX_HOPS then
        return "bad_route"
    end
end)

local report = {
    sequence = sequence("report.sequence"),
    willingness = field("uint8", "report.willingness", "Willingness"),
    role = field("uint8", "report.role", "Leaf's role"),
    neighbour = field("uint16", "report.neighbour", "Neighbour"),
    metric = field("uint8", "report.metric", "Metric"),
    etx = field("double", "report.etx", "Expected transmissions"),
    down = field("bool", "report.down", "Down"),
    side = flag("report.side", "Not a default route", 0x80),
    confidence = field("uint8", "report.confidence", "Confidence", base.DEC, nil, 0x7F),
}

kind("report", "Topology report", "report_option", { 0, 1 }, function(range, tree)
    local attributes = range(2, 1):bitfield(0, 4)
    if range:len() % 4 ~= attributes then
        return "bad_option"
    end
    tree:add(report.sequence, range(2, 2))
    if attributes == 1 then
        tree:add(report.willingness, range(4, 1))
    end
    local first, last = 4 + attributes, range:len() - 4
    local role = last > first and range(last, 1):uint() or 0
    if role ~= 0 and role < METRIC_ETX and range(last + 2, 2):uint() == range(first + 2, 2):uint() then
        tree:add(report.role, range(last, 1))
        last = last - 4
    end
    for at = first, last, 4 do
        local metric = range(at, 1)
        local link = tree:add(report.neighbour, range(at + 2, 2))
        link:add(report.metric, metric)
        if metric:uint() ~= METRIC_DOWN then
            link:add(report.etx, metric, metric:uint() / METRIC_ETX):set_generated()
        end
        link:add(report.down, metric, metric:uint() == METRIC_DOWN):set_generated()
        link:add(report.side, range(at + 1, 1))
        link:add(report.confidence, range(at + 1, 1))
        if metric:uint() == 0 or not is_node(range(at + 2, 2):uint()) then
            return "bad_option"
        end
    end
end)

for name, title in pairs({ install = "Route install", uninstall = "Route uninstall" }) do
    local install = {
        full_path = flag(name .. ".full_path", "The source keeps the path", 0x01),
        reverse = flag(name .. ".reverse", "The way back too", 0x04),
        per_hop = field("bool", name .. ".per_hop", "For every hop"),
        destination = field("uint16", name .. ".destination", "Destination"),
        source = field("uint16", name .. ".source", "Source"),
        path = field("uint16", name .. ".path", "Hop"),
    }
    kind(name, title, "install_option", { name }, function(range, tree, place)
        local match, count = range(2, 1):bitfield(0, 4), range(3, 1):uint()
        if match < 2 or range:len() ~= 4 + match + 2 * count
            or (place.per_hop and (has_bit(range(2, 1):uint(), 0x01) or count ~= 0)) then
            return "bad_option"
        end
        local destination, source = range(4, 2):uint(), NO_NODE
        tree:add(install.full_path, range(2, 1))
        tree:add(install.reverse, range(2, 1))
        tree:add(install.per_hop, range(0, 1), place.per_hop):set_generated()
        tree:add(install.destination, range(4, 2))
        if match == 4 then
            tree:add(install.source, range(6, 2))
            source = range(6, 2):uint()
        end
        if not add_path(tree, install.path, range, 4 + match, count, source)
            or not is_node(destination) or source == destination or (match == 4 and not is_node(source))
            or (count > 0 and range(range:len() - 2, 2):uint() ~= destination) then
            return "bad_route"
        end
    end)
end

local notice = {
    retried = flag("notice.retried", "Sent again after a lost acknowledgement", 0x01),
    on_flow = flag("notice.on_flow", "Following a hop-by-hop route", 0x02),
    sidesteps = field("uint8", "notice.sidesteps", "Sidesteps", base.DEC, nil, 0x0C),
    detours = field("uint8", "notice.detours", "Detours"),
    from = field("uint16", "notice.from", "Broken link from"),
    to = field("uint16", "notice.to", "Broken link to"),
}

kind("notice", "Notice", "report_option", { 15 }, function(range, tree)
    if range:len() ~= 4 and (range:len() ~= 8 or not is_node(range(4, 2):uint())) then
        return "bad_option"
    end
    tree:add(notice.retried, range(2, 1))
    tree:add(notice.on_flow, range(2, 1))
    if range(2, 1):bitfield(4, 2) ~= 0 then
        tree:add(notice.sidesteps, range(2, 1))
    end
    tree:add(notice.detours, range(3, 1))
    if range:len() == 8 then
        tree:add(notice.from, range(4, 2))
        if range(6, 2):uint() ~= NO_NODE then
            tree:add(notice.to, range(6, 2))
        end
    end
end)

local multicast = {
    sequence = sequence("multicast.sequence"),
    origin = field("uint16", "multicast.origin", "Origin"),
}

kind("multicast", "Multicast id", "report_option", { 14 }, function(range, tree)
    if range:len() ~= 6 or not is_node(range(4, 2):uint()) then
        return "bad_option"
    end
    tree:add(multicast.sequence, range(2, 2))
    tree:add(multicast.origin, range(4, 2))
end)

local serial_number = sequence("serial.number")

kind("serial", "Serial number", "report_option", { 2 }, function(range, tree)
    if range:len() ~= 4 then
        return "bad_option"
    end
    tree:add(serial_number, range(2, 2))
end)

kind("control", "Control message", "control", { 0 })
kind("hold_off", "Plea to hold off", "control", { 1 })

local sighting = {
    router = field("uint16", "sighting.router", "Router"),
    prefix = field("ipv6", "sighting.prefix", "Its prefix"),
}

kind("sighting", "Sighting of another mesh", "control", { 4 }, function(range, tree)
    if range:len() < 16 then
        return "truncated"
    end
    tree:add(sighting.router, range(4, 2))
    add_prefix(tree, sighting.prefix, range(8, 8))
end)

local ask_interval = field("uint32", "ask.interval_ms", "Interval in milliseconds")

kind("ask", "A leaf asks its parent", "control", { 5 }, function(range, tree)
    if range:len() < 8 then
        return "truncated"
    end
    tree:add(ask_interval, range(4, 4))
end)
