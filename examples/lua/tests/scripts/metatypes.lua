-- Types as values, with methods and operators.
local ffi = require "ffi"
ffi.cdef [[
typedef struct { double x, y; } point;
typedef struct _IO_FILE FILE;
FILE *tmpfile(void);
int fputs(const char *, FILE *), fclose(FILE *);
long ftell(FILE *);
]]
local point
point = ffi.metatype("point", {
    __add = function(a, b) return point(a.x + b.x, a.y + b.y) end,
    __mul = function(by, a) return point(by * a.x, by * a.y) end,
    __unm = function(a) return point(-a.x, -a.y) end,
    __eq = function(a, b) return ffi.istype(point, b) and a.x == b.x and a.y == b.y end,
    __len = function(a) return math.sqrt(a.x * a.x + a.y * a.y) end,
    __call = function(a, by) return a.x * by end,
    __tostring = function(a) return ("(%g, %g)"):format(a.x, a.y) end,
    __index = { dimensions = 2, area = function(a) return a.x * a.y end },
})
local a = point(1.5, 2)
print(tostring(a + a), tostring(3 * -a), #a, a:area() + 0.5, a(3), a == point(1.5, 2), point.dimensions)
local all = ffi.typeof("$[?]", point)(2, a)
print(tostring(all[1]), (all + 1):area() + 0.5, all + 1 == all + 0, (pcall(function() return a.z end)))
print(ffi.istype(point, a), ffi.istype("point", all + 1), ffi.istype("const point", a), ffi.istype(point, 5))
print(ffi.typeof(a) == point, ffi.typeof("int") == point, tostring(ffi.typeof("int *")), ffi.sizeof(point))

local freed = 0
local stack = ffi.metatype(ffi.typeof("struct { int top; $ items[$]; }", ffi.typeof("short"), 4), {
    __new = function(ct, first) return ffi.new(ct, 1, { first }) end,
    __index = function(self, index) return self.items[index - 1] end,
    __newindex = function(self, index, value) self.items[index - 1], self.top = value, index end,
    __gc = function() freed = freed + 1 end,
})
local function use()
    local numbers = stack(7)
    numbers[2] = 8
    print(numbers[1], numbers[2], numbers.top, ffi.sizeof(numbers))
end
use()
collectgarbage()
print(freed)

ffi.metatype("FILE", { __index = { put = function(file, text) ffi.C.fputs(text, file) end, close = ffi.C.fclose } })
local file = ffi.C.tmpfile()
file:put("hello")
print(tonumber(ffi.C.ftell(file)), file:close(), ffi.os, ffi.abi("64bit"), ffi.abi("win"))
