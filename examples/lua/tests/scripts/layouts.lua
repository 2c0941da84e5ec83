-- Bit-fields, anonymous members, packing and alignment.
local ffi = require "ffi"
ffi.cdef [[
typedef struct { unsigned low : 3; int middle : 7; bool flag : 1; unsigned high : 21; } bits;
typedef struct { char kind; union { int whole; struct { uint8_t r, g, b, a; }; }; double weight; } event;
typedef struct __attribute__((packed)) { char tag; int value; short rest[2]; } packed;
#pragma pack(push, 2)
typedef struct { char tag; double value; } two;
#pragma pack(pop)
typedef struct __attribute__((aligned(64))) { int value; } wide;
typedef struct { int size; char text[1]; } header;
]]
for _, name in ipairs { "bits", "event", "packed", "two", "wide", "long", "void *", "int[3][5]", "bool" } do
    print(name, ffi.sizeof(name), ffi.alignof(name))
end
print(ffi.offsetof("event", "b"), ffi.offsetof("packed", "rest"), ffi.offsetof("bits", "middle"))
print(ffi.sizeof("void"), ffi.sizeof("int[?]", 6), (ffi.offsetof("event", "absent")))

local bits = ffi.new("bits", 5, -64, true)
bits.high = 2 ^ 21 - 1
print(bits.low, bits.middle, bits.flag, bits.high, ffi.cast("uint32_t *", bits)[0])
bits.middle, bits.flag = 63, false
print(bits.low, bits.middle, bits.flag, bits.high)

local event = ffi.new("event", { kind = 1, whole = 0x04030201, weight = 0.5 })
event.g = 9
print(event.r, event.a, event.whole, ffi.new("event", 1, 2, 3.5).weight)
local packed = ffi.new("packed[2]", { {}, { 1, -2, { 3, 4 } } })
print(packed[1].value, packed[1].rest[1], ffi.string(packed, 18):byte(10, 12))
print(tonumber(ffi.cast("uintptr_t", ffi.cast("void *", ffi.new("wide"))) % 64))

local room = ffi.new("char[32]")
local header = ffi.cast("header *", room)
ffi.copy(header.text, "longer than one")
print(header.text[7], ffi.string(room + 4))
