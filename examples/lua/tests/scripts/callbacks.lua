-- Making, calling, redirecting and freeing, and an error on its way back.
local ffi = require "ffi"
ffi.cdef [[
typedef int (*compare)(const void *, const void *);
void qsort(void *, size_t, size_t, compare);
void *bsearch(const void *key, const void *, size_t, size_t, compare);
int abs(int);
struct operations { int (*unary)(int); double (*mixed)(int8_t, float, const char *, bool); };
]]
local C, numbers = ffi.C, ffi.new("int[6]", 3, 1, 4, 1, 5, 9)
local function show() print(numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5]) end
local order = ffi.cast("int (*)(const int *, const int *)", function(a, b) return a[0] - b[0] end)
C.qsort(numbers, 6, 4, order)
show()
print(tonumber(ffi.cast("int *", C.bsearch(ffi.new("int[1]", 5), numbers, 6, 4, order)) - numbers))
order:set(function(a, b) return b[0] - a[0] end)
C.qsort(numbers, 6, 4, order)
show()
order:free()

local operations = ffi.new("struct operations", C.abs)
operations.mixed = function(small, real, text, truth) return truth and small * real + #ffi.string(text) or 0.5 end
print(operations.unary(-8), operations.mixed(-3, 0.5, "four", true), operations.mixed(0, 0, nil, false))
local factorial
factorial = ffi.cast("int (*)(int)", function(n) return n < 2 and 1 or n * factorial(n - 1) end)
print(factorial(10), ffi.cast("int (*)(int)", ffi.cast("void *", C.abs))(-2))

local calls, raised = 0, { code = 7 }
local ok, caught = pcall(C.qsort, numbers, 6, 4, function() calls = calls + 1; error(raised) end)
print(ok, caught == raised, calls)
print(pcall(C.qsort, numbers, 6, 4, function() error("plain text", 0) end))
print((pcall(C.qsort, numbers, 6, 4, function() return "not a number" end)), C.abs(-1))
print(coroutine.wrap(function() return factorial(5) end)())
for round = 1, 5000 do ffi.cast("compare", function() return round end):free() end
