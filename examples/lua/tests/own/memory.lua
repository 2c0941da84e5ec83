-- usage: memory.lua ROUNDS. Prints by how many KiB the process grows after the first tenth.
local ffi, rounds = require "ffi", tonumber((...))
ffi.cdef "typedef struct { double x, y; } point; void *malloc(size_t); void free(void *);"
local function peak()
    local status <close> = assert(io.open("/proc/self/status"))
    return tonumber(status:read("a"):match("VmHWM:%s*(%d+)"))
end

local warm
for round = 1, rounds do
    local callback = ffi.cast("int (*)(point *)", function(point) return point.x + round end)
    assert(callback(ffi.new("point", 1, 2)) == round + 1)
    callback:free()
    ffi.gc(ffi.C.malloc(64), ffi.C.free)
    if round % 100 == 0 then ffi.fill(ffi.new("char[?]", 1 << 18), 1 << 18, 1) end
    if round == rounds // 10 then warm = peak() end
end
print(peak() - warm)
