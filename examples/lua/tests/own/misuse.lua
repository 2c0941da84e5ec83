-- usage: misuse.lua SEED ROUNDS. Random operations on owned objects give a result or a string error.
-- No type holds a pointer, and no number is cast to one, so every access is one that the layer checks.
local ffi, seed, rounds = require "ffi", ...
math.randomseed(tonumber(seed))
ffi.cdef [[
typedef struct { int a : 3; unsigned b : 31; bool c : 1; union { float d; char e[3]; }; short f[1]; } mixed;
typedef struct __attribute__((packed)) { char a; int64_t b : 63; mixed c[2]; } packed;
typedef struct { int a; mixed b[?]; } counted;
typedef enum { a, b = 9 } letter;
typedef struct {} empty;
]]
local types = { "mixed", "const mixed", "packed", "counted", "letter", "empty", "empty[?]", "mixed[2]", "char[?]",
    "char[0]", "int[2][3]", "double[]", "complex float", "unsigned __int128", "_Float16", "bool[2]", "void",
    "struct absent", "int (int)", "int __attribute__((vector_size(16)))", "union { char a[0]; long b; }" }
local pool = { 0, 1, 2, 3, -1, 7, 200, 2.0, 0.5, 0 / 0, 1e300, math.maxinteger, math.mininteger, 1 << 61, true, "",
    "a", "b", "c", "d", "e", "f", "re", "some text", "\255", {}, { 1 }, { {}, {} }, { a = 1, e = "x" }, print }
local plain = #pool
pool[plain - 1].c = pool[plain - 1]
local function pick(list) return list[math.random(#list)] end
local function any() return pool[math.random(#pool + 1)] end
local function object() return pool[math.random(plain, #pool)] end
local function owned(value) return type(value) == "userdata" and value or ffi.new("char[5]") end

local operations = {
    function() return ffi.new(pick(types), table.unpack({ any(), any(), any() }, 1, math.random(0, 3))) end,
    function() return ffi.cast(ffi.typeof("$ *", ffi.typeof(pick(types))), owned(object()) + 0) end,
    function() return ffi.cast(pick(types), any()) end,
    function() return object()[any()] end,
    function() object()[any()] = any() end,
    function() return object() + any() end,
    function() return object() - any() end,
    function() return ffi.sizeof(pick(types), any()), ffi.alignof(pick(types)), ffi.offsetof(pick(types), any()) end,
    function() return ffi.string(any(), any()), ffi.sizeof(object()) end,
    function() ffi.copy(any(), any(), any()) end,
    function() ffi.fill(any(), any(), any()) end,
}
local successes = 0
for _ = 1, tonumber(rounds) do
    local ok, result = pcall(pick(operations))
    assert(ok or type(result) == "string", result)
    if ok then successes = successes + 1 end
    if ok and type(result) == "userdata" then pool[math.min(#pool + 1, plain + math.random(40))] = result end
end
print(successes)
