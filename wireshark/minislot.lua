-- Names the frames of minislot. Use `wireshark -X lua_script:minislot.lua`, or copy it to the personal plugins folder.
local minislot = Proto("minislot", "minislot MAC")

local KIND_BASE = 0x20
local KINDS = { [0] = "DATA", "ACK", "HOLD", "RTD", "CTD", "RTS", "CTS", "RESV" }
for kind = #KINDS + 1, 31 do KINDS[kind] = "KIND" .. kind end

local fields = minislot.fields
fields.kind = ProtoField.uint8("minislot.kind", "Kind", base.DEC, KINDS, 0x1f)
fields.value = ProtoField.uint8("minislot.value", "Value")
fields.act = ProtoField.bool("minislot.act", "Receiver was active (ACT)", 8, nil, 0x01)
fields.ns = ProtoField.bool("minislot.ns", "Receiver heard a sender (NS)", 8, nil, 0x02)
fields.payload = ProtoField.bytes("minislot.payload", "Payload")

-- A MAC's own name for a kind travels as the packet's comment.
local comment = Field.new("frame.comment")

local function dissect(bytes, packet, tree)
  local kind = bytes:len() >= 2 and KINDS[bytes(0, 1):uint() - KIND_BASE]
  if not kind then return false end
  local item = tree:add(minislot, bytes())
  item:add(fields.kind, bytes(0, 1))
  item:add(fields.value, bytes(1, 1))
  if kind == "CTD" then
    item:add(fields.act, bytes(1, 1))
    item:add(fields.ns, bytes(1, 1))
  end
  if bytes:len() > 2 then item:add(fields.payload, bytes(2)) end
  packet.cols.protocol = "minislot"
  local named = kind:sub(1, 4) == "KIND" and comment()
  packet.cols.info = (named and named.value or kind) .. " " .. bytes(1, 1):uint()
  return true
end

minislot:register_heuristic("wpan", dissect)
