-- ffi.gc: replaced, removed, given a C function, and run when the script ends.
local ffi = require "ffi"
ffi.cdef [[
void *malloc(size_t);
void free(void *);
int puts(const char *);
]]
local C, log = ffi.C, {}
local function note(name) return function(pointer) log[#log + 1] = name .. pointer[0]; C.free(pointer) end end
local function new(value, finalizer)
    local pointer = ffi.gc(ffi.cast("int *", C.malloc(4)), finalizer)
    pointer[0] = value
    return pointer
end
local kept = new(1, note "kept")
local function litter()
    new(2, note "dropped")
    ffi.gc(new(3, note "old"), note "replaced")
    C.free(ffi.gc(new(4, note "removed"), nil))
    new(5, C.free)
end
local function collect()
    collectgarbage()
    collectgarbage()
    table.sort(log)
    print(table.concat(log, " "))
end
litter()
collect()
print(kept[0])
kept = nil -- luacheck: ignore
collect()
package.loaded.last = ffi.gc(ffi.new("char[8]", "the end"), function(text) C.puts(text) end)
