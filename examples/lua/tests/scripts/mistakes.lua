-- What both refuse. An error is a string that starts with the script's own line.
local ffi = require "ffi"
ffi.cdef [[
struct a { int x; const int fixed; };
struct b { int x; };
struct hidden;
static const int LIMIT = 3;
int abs(int);
char *strcpy(char *, const char *);
long timegm(struct a *);
int not_in_any_library(void);
]]
local C, a = ffi.C, ffi.new("struct a", 1, 2)
for index, mistake in ipairs {
    function() C.abs() end,
    function() C.abs(1, 2) end,
    function() C.abs(nil) end,
    function() C.abs({}) end,
    function() C.abs(a) end,
    function() C.strcpy("constant", "x") end,
    function() C.strcpy(ffi.new("int[4]"), "x") end,
    function() C.strcpy(ffi.cast("const char *", a), "x") end,
    function() C.strcpy(4096, "x") end,
    function() C.timegm(ffi.new("struct b")) end,
    function() C.not_in_any_library() end,
    function() C.LIMIT = 4 end,
    function() a.fixed = 3 end,
    function() a.y = 3 end,
    function() a.x = "three" end,
    function() a() end,
    function() ffi.cast("const struct a *", a).x = 3 end,
    function() ffi.new("const int[1]")[0] = 3 end,
    function() local _ = ffi.cast("struct hidden *", a).x end,
    function() local _ = ffi.cast("void *", a)[0] end,
    function() local _ = a * 2 end,
    function() local _ = ffi.new("int[1]") - ffi.new("char[1]") end,
    function() ffi.cast("struct a", 1) end,
    function() ffi.cdef "int broken(" end,
    function() ffi.new("no_such_type") end,
} do
    local ok, why = pcall(mistake)
    print(index, ok, why:match("mistakes.lua:(%d+):"))
end
print(a.x, a.fixed)
