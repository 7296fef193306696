-- Landmark routing's messages. kind(), field() and the helpers come from dissector.lua.

local SUBTYPE, HEADER, ADVERT_SIZE, PREFIX_SIZE = 13, 8, 7, 8
local NO_NODE, TOP_LEVEL, GATEWAY, FAR = 0xFFFF, 7, 255, 255

local function may_be_parent(parent, child)
    return parent == NO_NODE or (is_node(parent) and parent ~= child)
end

local function is_global(prefix)
    local top = prefix(0, 2):uint()
    return top ~= 0 and top < 0xFF00 and (top < 0xFE80 or top >= 0xFEC0)
end

-- Declares a message of `size(range)` octets, which `read` says is sound or not.
local function message(name, title, code, size, read)
    kind(name, title, "control", { code }, function(range, tree)
        if range:len() < HEADER or range:len() < size(range) then
            return "truncated"
        elseif range:len() > size(range) or not read(range, tree) then
            return "bad_message"
        end
    end)
end

local function has_flag(range)
    return has_bit(range(4, 1):uint(), 1)
end

-- Adds `count` heads. Returns whether they make a label that does not name `owner`.
local function add_label(tree, label_field, range, at, count, owner)
    local seen, sound = { [owner] = true }, count <= TOP_LEVEL
    for i = 0, count - 1 do
        local head = range(at + 2 * i, 2)
        tree:add(label_field, head)
        sound = sound and is_node(head:uint()) and not seen[head:uint()]
        seen[head:uint()] = true
    end
    return sound
end

local function add_advert(tree, fields, advert)
    local head, parent, level, hops = advert(0, 2), advert(2, 2), advert(4, 1), advert(5, 1)
    local is_gateway = level:uint() == GATEWAY
    local item = tree:add(fields.head, head)
    item:add(fields.gateway, level, is_gateway):set_generated()
    if is_gateway then
        item:add(fields.epoch, parent)
    else
        item:add(fields.level, level)
        if parent:uint() ~= NO_NODE then
            item:add(fields.parent, parent)
        end
    end
    if hops:uint() ~= FAR then
        item:add(fields.hops, hops)
    end
    item:add(fields.withdrawn, hops, hops:uint() == FAR):set_generated()
    item:add(fields.sequence, advert(6, 1))
    local is_head = level:uint() <= TOP_LEVEL and may_be_parent(parent:uint(), head:uint())
    return is_node(head:uint()) and (is_gateway or is_head)
end

local function update_size(range)
    return HEADER + ADVERT_SIZE * range(5, 1):uint() + 2 * range(6, 1):uint()
        + (has_flag(range) and PREFIX_SIZE or 0)
end

local function update(name, title, code, is_beacon)
    local fields = {
        head = field("uint16", name .. ".head", "Head"),
        gateway = field("bool", name .. ".gateway", "Gateway"),
        level = field("uint8", name .. ".level", "Level"),
        parent = field("uint16", name .. ".parent", "Parent"),
        epoch = field("uint16", name .. ".epoch", "Epoch"),
        hops = field("uint8", name .. ".hops", "Hops"),
        withdrawn = field("bool", name .. ".withdrawn", "Withdrawn"),
        sequence = field("uint8", name .. ".sequence", "Sequence number"),
        neighbours = field("uint16", name .. ".neighbours", "Neighbour"),
        prefix = field("ipv6", name .. ".prefix", "Prefix"),
    }
    message(name, title, code, update_size, function(range, tree)
        local adverts, neighbours, at = range(5, 1):uint(), range(6, 1):uint(), HEADER
        local sound = adverts > 0
        for _ = 1, adverts do
            sound = add_advert(tree, fields, range(at, ADVERT_SIZE)) and sound
            at = at + ADVERT_SIZE
        end
        for _ = 1, neighbours do
            tree:add(fields.neighbours, range(at, 2))
            sound = sound and is_node(range(at, 2):uint())
            at = at + 2
        end
        if has_flag(range) then
            local prefix = range(at, PREFIX_SIZE)
            local address = (prefix:bytes() .. ByteArray.new("0000000000000000")):tvb("Prefix")
            tree:add(fields.prefix, prefix, address():ipv6())
            sound = sound and is_global(prefix)
        end
        if is_beacon then
            return sound and neighbours == 0
        end
        return sound and range(HEADER + 4, 1):uint() ~= GATEWAY and range(HEADER + 5, 1):uint() == 0
    end)
end

update("landmark_heartbeat", "Landmark heartbeat", 32, false)
update("landmark_beacon", "Landmark beacon", 33, true)

local function binding_size(range)
    return HEADER + 2 * range(5, 1):uint()
end

for i, what in ipairs({ "register", "confirm", "lookup", "answer" }) do
    local name = "landmark_" .. what
    local node = field("uint16", name .. ".node", "Node")
    local label = field("uint16", name .. ".label", "Head")
    local is_unknown = what == "answer"
        and field("bool", name .. ".unknown", "No such node", 8, nil, 1)
    message(name, "Landmark " .. what, 33 + i, binding_size, function(range, tree)
        local subject = range(6, 2):uint()
        tree:add(node, range(6, 2))
        if is_unknown then
            tree:add(is_unknown, range(4, 1))
        end
        local owner = what == "lookup" and NO_NODE or subject
        return add_label(tree, label, range, HEADER, range(5, 1):uint(), owner) and is_node(subject)
    end)
end

local share = {
    wants_all = field("bool", "landmark_share.wants_all", "Wants all records", 8, nil, 1),
    node = field("uint16", "landmark_share.node", "Node"),
    parent = field("uint16", "landmark_share.parent", "Parent"),
}

local function share_size(range)
    return HEADER + 4 * range(5, 1):uint()
end

message("landmark_share", "Landmark directory records", 38, share_size, function(range, tree)
    local sound = true
    tree:add(share.wants_all, range(4, 1))
    for at = HEADER, range:len() - 4, 4 do
        local node, parent = range(at, 2), range(at + 2, 2)
        local item = tree:add(share.node, node)
        if parent:uint() ~= NO_NODE then
            item:add(share.parent, parent)
        end
        sound = sound and is_node(node:uint()) and may_be_parent(parent:uint(), node:uint())
    end
    return sound
end)

local route = {
    to_gateway = field("bool", "landmark_route.to_gateway", "To the nearest gateway", 8, nil, 1),
    relabelled = field("bool", "landmark_route.relabelled", "Relabelled", 8, nil, 2),
    aim = field("uint8", "landmark_route.aim", "Aim", base.DEC, nil, 0xF0),
    detours = field("uint8", "landmark_route.detours", "Detours", base.DEC, nil, 0x0F),
    label = field("uint16", "landmark_route.label", "Head"),
}

kind("landmark_route", "Landmark label", "report_option", { SUBTYPE }, function(range, tree)
    local count = math.floor((range:len() - 4) / 2)
    tree:add(route.to_gateway, range(2, 1))
    tree:add(route.relabelled, range(2, 1))
    tree:add(route.aim, range(3, 1))
    tree:add(route.detours, range(3, 1))
    local sound = add_label(tree, route.label, range, 4, count, NO_NODE)
    if not sound or range:len() % 2 ~= 0 or range(3, 1):bitfield(0, 4) > count then
        return "bad_option"
    end
end)
