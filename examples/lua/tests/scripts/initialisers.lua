-- Flat lists, tables, strings and copies.
local ffi = require "ffi"
ffi.cdef [[
typedef struct { int a, b; } pair;
typedef union { int whole; uint8_t bytes[4]; } word;
typedef struct { pair from, to; char name[6]; } line;
typedef struct { int count; short items[?]; } list;
typedef enum { RED, GREEN = 5, BLUE } colour;
]]
local function ints(array, count)
    local all = {}
    for index = 1, count do all[index] = array[index - 1] end
    return table.concat(all, " ")
end
for _, values in ipairs { {}, { 7 }, { 7, 8 }, { [0] = 6, 7, 8 } } do
    print(ints(ffi.new("int[3]", values), 3), ints(ffi.new("int[?]", 3, values), #values))
end
print(ints(ffi.new("int[3]", 9), 3), ints(ffi.new("int[3]", 1, 2), 3), ints(ffi.new("int[?]", 5, 4), 5))
for _, values in ipairs { { 1 }, { 1, 2, 3 }, { [0] = 4, 5 }, { b = 2, other = print }, { 1, b = 2 } } do
    local pair = ffi.new("pair", values)
    print(pair.a, pair.b)
end
print(ffi.new("word", 258).bytes[1], ffi.new("word", { bytes = { 1, 1 } }).whole)

local start = ffi.new("pair", 1, 2)
local line = ffi.new("line", start, { b = 4 }, "abc")
local copy = ffi.new("line", line)
line.from, line.to, line.name = line.to, { 9 }, "xy"
print(start.a, copy.from.a, line.from.b, line.to.a, line.to.b, ffi.string(line.name), ffi.string(copy.name))
print(ffi.new("pair[2]", start)[1].b, ffi.new("int[2][2]", { { 1, 2 }, { 3, 4 } })[1][0])
print(ints(ffi.new("uint8_t[5]", "ab"), 3), ints(ffi.new("char[?]", 2, "ab"), 2))

local list = ffi.new("list", 3, { 3, { 10, 20 } })
print(list.count, ints(list.items, 2), ffi.sizeof(list), ffi.sizeof("list", 10))
print(tonumber(ffi.new("colour", "BLUE")), tonumber(ffi.new("colour[1]", { "GREEN" })[0]), ffi.C.BLUE)
print(ffi.new("bool[2]", true)[1], ffi.new("int[1]", true)[0], ffi.new("complex", 1.5, 2.5).im)
for _, wrong in ipairs { { "int[2]", 1, 2, 3 }, { "int[2]", { 1, 2, 3 } }, { "pair", 1, 2, 3 }, { "word", 1, 2 },
    { "int", "text" }, { "pair", line }, { "colour", "PINK" }, { "void" }, { "struct unknown" }, { "int[?]" } } do
    io.write(tostring((pcall(ffi.new, (table.unpack or unpack)(wrong)))), " ")
end
print()
