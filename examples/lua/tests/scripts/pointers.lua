-- Arithmetic, comparison, casts, a linked list, and memory as bytes.
local ffi = require "ffi"
ffi.cdef [[
typedef struct node node;
struct node { node *next; int value; };
char *strchr(const char *, int);
size_t strlen(const char *);
int memcmp(const void *, const void *, size_t);
]]
local C, array = ffi.C, ffi.new("int[5]", 10, 20, 30, 40, 50)
local middle = array + 2
print(middle[0], middle[-1], (1 + middle)[1], (middle - 2)[0], tonumber(middle - array), tonumber(array - middle))
print(middle == array + 2, middle ~= array, array < middle, middle <= middle, middle > array + 3)
print(ffi.cast("uint8_t *", middle)[4], tonumber(ffi.cast("char *", middle) - ffi.cast("char *", array)))
local address = ffi.cast("uintptr_t", middle)
print(ffi.cast("int *", address + 4)[0], ffi.cast("void *", 0) == nil, ffi.cast("void *", 8) == ffi.cast("int *", 8))
for _, cast in ipairs { { "uint8_t", 300 }, { "int8_t", 200 }, { "int", -2.9 }, { "uint16_t", -1 },
    { "float", 1.5 } } do
    print(cast[1], tonumber(ffi.cast(cast[1], cast[2])))
end

local nodes = ffi.new("node[4]")
for index = 0, 3 do nodes[index].value, nodes[index].next = index * index, index < 3 and nodes[index + 1] or nil end
local node = nodes + 0
while node ~= nil do
    io.write(node.value, " ")
    node = node.next
end
print(nodes[0].next.next[1].value)

local text, buffer = "key=value", ffi.new("char[12]")
print(ffi.string(C.strchr(text, 61) + 1), C.strchr(text, 63) == nil, ffi.string(text, 3))
ffi.fill(buffer, 11, 46)
ffi.copy(buffer + 2, text, 3)
print(ffi.string(buffer), tonumber(C.strlen(buffer)))
ffi.copy(buffer, "ab")
ffi.fill(buffer + 4, 2)
print(C.memcmp(buffer, "ab\0e\0\0.", 7), #ffi.string(buffer, 0), ffi.string(buffer, 4):byte(1, 4))
