-- Where docs/scripts.md says that we differ from LuaJIT.
local ffi = require "ffi"
ffi.cdef [[
#define GREETING "hello"
#define RATIO (1.0 / 4)
typedef struct { uint8_t level; unsigned flag : 1; char name[4]; } item;
int abs(int number);
unsigned long long strtoull(const char *, char **, int);
int snprintf(char *, size_t, const char *, ...);
char *getenv(const char *);
int pthread_create(uintptr_t *, const void *, void *(*)(void *), void *), pthread_join(uintptr_t, void **);
]]
local C = ffi.C
local function refuses(expected, mistake, ...)
    local ok, why = pcall(mistake, ...)
    assert(not ok and why:find(expected, 1, true), why)
end

assert(rawequal(C.getenv("NO SUCH NAME"), nil) and rawequal(ffi.new("int *"), nil))
assert(math.type(ffi.new("int64_t", 5)) == "integer" and ffi.cast("double", 5) == 5.0)
assert(C.GREETING == "hello" and C.RATIO == 0.25)

local most, line = C.strtoull("18446744073709551615", nil, 10), ffi.new("char[64]")
assert(most == -1 and ffi.new("uint64_t[1]", most)[0] == most)
C.snprintf(line, 64, "%llu %d %ld %g", most, -7, -7, 2.0)
assert(ffi.string(line) == "18446744073709551615 -7 -7 2")

local item = ffi.new("item")
refuses("`abs`, argument 1 (`number`): the integer 1099511627776 does not fit `int`", C.abs, 1 << 40)
refuses("the number 2.5 does not fit `int`", C.abs, 2.5)
refuses("field `level` of `item`: the integer -1 does not fit `uint8_t`", function() item.level = -1 end)
refuses("the integer 2 does not fit", function() item.flag = 2 end)
refuses("a string of 5 bytes does not fit", function() item.name = "seven" end)
refuses("out of bounds", function() return line[64] end)
refuses("outside an object of 64 bytes", function() return (line + 60)[4] end)
refuses("65 bytes are more than the 64", ffi.fill, line, 65)
refuses("cannot convert", C.pthread_create, ffi.new("uintptr_t[1]"), nil, C.abs, nil)

local name = ffi.new("item", { name = "abc" }).name + 1
collectgarbage()
collectgarbage()
assert(ffi.string(name) == "bc")

local once
once = ffi.cast("int (*)(int)", function(number) once:free(); return number + 1 end)
assert(once(1) == 2)
refuses("freed", once, 1)

local thread, ran = ffi.new("uintptr_t[1]"), false
local _, first = pcall(C.pthread_create, thread, nil, function() ran = true end, nil)
local _, second = pcall(C.pthread_join, thread[0], nil)
assert(not ran and (tostring(first) .. tostring(second)):find("another thread"))
print "done"
