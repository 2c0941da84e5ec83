-- usage: plugin.lua VARIANT LIBRARY HEADER
local variant, path, header = ...
local host, ffi = require "ffi", require("ffi." .. variant)
ffi.cdef(assert(io.open(header)):read("a"))
host.cdef "int vsnprintf(char *, size_t, const char *, va_list);"
local plugin = ffi.load(path)

print(plugin.visit_twice(function(a, b, c, d, e, f, g, h, ninth, tenth, at)
    print(a + b + c + d + e + f + g + h, ninth, tenth, at.x, at.y, at.z)
    return ninth * at.z
end, 0.5))
print(plugin.total("idlsididididid", -1, 0.5, 1 << 40, "A", 1, 0.25, 2, 0.25, 3, 0.25, 4, 0.25, 5, 0.25))
print(pcall(plugin.visit_twice, function() error("from the script", 0) end, 1))

local summary = plugin.summarise(ffi.new("long[4]", 1, 2, 3, -4), 4)
print(summary.count, string.char(summary.letter), summary.mean, ffi.sizeof(summary))
plugin.report(function(format, rest)
    local line = host.new("char[32]")
    print(host.string(line, host.C.vsnprintf(line, 32, format, rest)))
end)

-- A function keeps its library loaded.
local total = plugin.total
plugin = nil -- luacheck: ignore
collectgarbage()
collectgarbage()
print(total("i", 3))
