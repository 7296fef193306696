-- Claims to addresses and their answers. kind(), field() and the helpers come from dissector.lua.

local FIXED_TENURE, CLAIM_SIZE = 2, 20

for _, each in ipairs({ { "claim", "Address claim", 2 }, { "answer", "Answer to a claim", 3 } }) do
    local name = each[1]
    local claim = {
        tenure = field("uint8", name .. ".tenure", "Tenure", base.DEC, { [0] = "New", "Granted", "Fixed" }),
        metric = field("uint8", name .. ".metric", "Metric to the parent"),
        address = field("uint16", name .. ".address", "Address"),
        sender = field("uint16", name .. ".sender", "Address in use"),
        parent = field("uint16", name .. ".parent", "Parent"),
        eui64 = field("eui64", name .. ".eui64", "EUI-64"),
    }
    kind(name, each[2], "control", { each[3] }, function(range, tree)
        if range:len() < CLAIM_SIZE then
            return "truncated"
        end
        local address, sender, parent = range(6, 2), range(8, 2), range(10, 2)
        tree:add(claim.tenure, range(4, 1))
        tree:add(claim.metric, range(5, 1))
        tree:add(claim.address, address)
        tree:add(claim.sender, sender)
        tree:add(claim.parent, parent)
        tree:add(claim.eui64, range(12, 8))
        if range(4, 1):uint() > FIXED_TENURE or range(5, 1):uint() == 0 or sender:uint() == parent:uint()
            or not (is_node(address:uint()) and is_node(sender:uint()) and is_node(parent:uint())) then
            return "bad_message"
        end
    end)
end
