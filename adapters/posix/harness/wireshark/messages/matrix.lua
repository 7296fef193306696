-- Matrix's messages. kind(), field() and the helpers come from dissector.lua.

local MESSAGE_SIZE, BINDING_SIZE, ADDRESSES, SERIALS = 12, 10, 0xFFFE, 32
local REASONS = { "No addresses left", "Table full", "The sender has no range to give from" }
local MODES = { [0] = "Search", "Wide search", "Detour", "Return" }

-- `shape.value` names what octets 8 and 9 hold, and `shape.needs_range` forbids an empty range.
local function message(name, title, code, shape)
    name = "matrix_" .. name
    local first = field("uint16", name .. ".first", "First address")
    local size = field("uint16", name .. ".size", "Addresses")
    local value = shape.value and field("uint16", name .. "." .. shape.value, shape.title, base.DEC, shape.names)
    local searcher = shape.value == "serial" and field("uint16", name .. ".searcher", "Searcher")
    kind(name, "Matrix " .. title, "control", { code }, function(range, tree, place)
        if range:len() < MESSAGE_SIZE then
            return "truncated"
        end
        local start, count, number = range(4, 2):uint(), range(6, 2):uint(), range(8, 2):uint()
        if start + count > ADDRESSES or (count == 0 and (start ~= 0 or shape.needs_range))
            or place.header(7, 1):uint() ~= 255 or (shape.value == "count" and number == 0)
            or (searcher and (number >= SERIALS or not is_node(range(10, 2):uint()))) then
            return "bad_message"
        end
        tree:add(first, range(4, 2))
        tree:add(size, range(6, 2))
        if value and (number ~= 0 or not shape.is_optional) then
            tree:add(value, range(8, 2))
        end
        if searcher then
            tree:add(searcher, range(10, 2))
        end
    end)
end

message("request", "request", 16, { value = "count", title = "Routers in the subtree" })
message("grant", "grant", 17, { value = "routers", title = "Routers in the mesh", is_optional = true, needs_range = true })
message("confirm", "confirmation", 18, { value = "count", title = "Routers in the subtree", needs_range = true })
message("refusal", "refusal", 19, { value = "reason", title = "Reason", names = REASONS })
message("release", "release", 20, {})
message("call", "call", 21, {})
message("beacon", "beacon", 22, { needs_range = true })
message("claim", "claim", 23, { value = "serial", title = "Search number" })

local route = {
    mode = field("uint8", "matrix_route.mode", "Mode", base.DEC, MODES, 0x0F),
    serial = field("uint8", "matrix_route.serial", "Search number"),
    origin = field("uint16", "matrix_route.origin", "Origin"),
    span = field("uint16", "matrix_route.span", "Largest range that may take it"),
}

kind("matrix_route", "Matrix route", "report_option", { 12 }, function(range, tree)
    if range:len() ~= 8 or not is_node(range(4, 2):uint()) or not MODES[range(2, 1):uint() % 16]
        or range(3, 1):uint() >= SERIALS then
        return "bad_option"
    end
    tree:add(route.mode, range(2, 1))
    tree:add(route.serial, range(3, 1))
    tree:add(route.origin, range(4, 2))
    tree:add(route.span, range(6, 2))
end)

local ends = {
    source = field("uint16", "matrix_ends.source", "Sender's short address"),
    destination = field("uint16", "matrix_ends.destination", "Receiver's short address"),
    checked = field("bool", "matrix_ends.checked", "Looked up by the root", 8, nil, 0x04),
}

kind("matrix_ends", "Matrix ends", "report_option", { 11 }, function(range, tree)
    local named = range(2, 1):uint() % 4
    if named == 0 or range:len() ~= (named == 3 and 8 or 6) or not is_node(range(4, 2):uint())
        or not is_node(range(range:len() - 2, 2):uint()) then
        return "bad_option"
    end
    if named ~= 2 then
        tree:add(ends.source, range(4, 2))
    end
    if named ~= 1 then
        tree:add(ends.destination, range(range:len() - 2, 2))
    end
    tree:add(ends.checked, range(2, 1))
end)

local function binding(name, title, code)
    name = "matrix_" .. name
    local node = field("uint16", name .. ".node", "Short address")
    local address = field("uint16", name .. ".address", "Matrix address")
    local routers = name == "matrix_answer" and field("uint16", name .. ".routers", "Routers in the mesh")
    kind(name, "Matrix " .. title, "directory", { code }, function(range, tree)
        if range:len() < BINDING_SIZE then
            return "truncated"
        end
        if not is_node(range(4, 2):uint()) or not is_node(range(6, 2):uint())
            or (routers and range(8, 2):uint() == 0) then
            return "bad_message"
        end
        tree:add(node, range(4, 2))
        tree:add(address, range(6, 2))
        if routers then
            tree:add(routers, range(8, 2))
        end
    end)
end

binding("register", "registration", 24)
binding("answer", "answer", 25)
