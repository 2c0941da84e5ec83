-- LuaJIT's module, over the primitives that lib.rs makes for each variant.
local variants, native, system, architecture = ...

local function check(ok, ...) if ok then return ... else error(..., 0) end end
for _, raw in pairs(variants) do
    for name, primitive in pairs(raw) do raw[name] = function(...) return check(primitive(...)) end end
end
local host, metatypes, Object, Type = variants[native], {}, {}, {}

-- A finalizer is held strongly, so that what it uses outlives its object.
local finalizers, guards, serial = {}, setmetatable({}, { __mode = "k" }), 0
local Guard = { __gc = function(guard)
    local finalizer, errno = finalizers[guard.serial], host.errno()
    finalizers[guard.serial] = nil
    if finalizer then finalizer(guard.object); host.errno(errno) end
end }

local function gc(object, finalizer)
    if object == nil or not host.address(object) then return nil end
    serial = serial + 1
    guards[object] = guards[object] or setmetatable({ object = object, serial = serial }, Guard)
    finalizers[guards[object].serial] = finalizer
    return object
end

local function close()
    local left = {}
    for _, guard in pairs(guards) do left[#left + 1] = guard end
    table.sort(left, function(a, b) return a.serial > b.serial end)
    for _, guard in ipairs(left) do pcall(Guard.__gc, guard) end
end

local function created(size, tag, object)
    -- Lua cannot see an object's memory, and would let large ones pile up.
    if size >= 1024 and collectgarbage("isrunning") then collectgarbage("step", math.min(size >> 10, 1 << 30)) end
    return metatypes[tag] and metatypes[tag].__gc and gc(object, metatypes[tag].__gc) or object
end

local function metamethod(value, name)
    local methods = type(value) == "userdata" and next(metatypes) and metatypes[host.tag(value)]
    return methods and methods[name]
end

local function look_up(self, key, index, missing)
    if type(index) == "function" then return index(self, key) end
    local found = (index or {})[key]
    return found == nil and error(missing, 2) or found
end

local callback_methods = { free = host.free, set = host.redirect }
function Object:__index(key)
    local missing, value = host.get(self, key)
    if not missing then return value end
    return look_up(self, key, metamethod(self, "__index") or not host.tag(self) and callback_methods, missing)
end

function Object:__newindex(key, value)
    local missing = host.set(self, key, value)
    local index = missing and (metamethod(self, "__newindex") or error(missing, 2))
    if type(index) == "function" then index(self, key, value) elseif index then index[key] = value end
end

local functions = setmetatable({}, { __mode = "k" })
function Object:__call(...) return (not functions[self] and metamethod(self, "__call") or host.call)(self, ...) end

local builtin = {
    add = function(a, b) if type(a) == "number" then return host.add(b, a) else return host.add(a, b) end end,
    sub = function(a, b) if type(b) == "number" then return host.add(a, -b) else return host.distance(a, b) end end,
    eq = function(a, b) return select(2, pcall(host.address, b)) == host.address(a) end,
    lt = function(a, b) return math.ult(host.address(a), host.address(b)) end,
    le = function(a, b) return not math.ult(host.address(b), host.address(a)) end,
    tostring = function(a) return ("cdata<%s>: 0x%x"):format(host.spell(a), host.address(a)) end,
}
local function is_plain(it) return type(it) == "number" or type(it) == "userdata" and select(2, host.tag(it)) end
local OPERATORS = "add sub eq lt le tostring mul div mod pow unm idiv band bor bxor shl shr bnot concat len pairs close"
for name in OPERATORS:gmatch("%a+") do
    local event, own = "__" .. name, builtin[name]
    Object[event] = function(a, b)
        local method = metamethod(a, event) or metamethod(b, event)
        -- Pointers keep their own order and arithmetic, which has no sum of two.
        local is_own = not method or is_plain(a) and is_plain(b) and (name ~= "add" or type(a) ~= type(b))
        return (is_own and own or method or error("a C object has no " .. event .. " without a metatype", 2))(a, b)
    end
end

Type.__eq = host.same
function Type:__tostring() return ("ctype<%s>"):format(host.spell(self)) end
function Type:__index(key) return look_up(self, key, metamethod(self, "__index"), "no member " .. tostring(key)) end
function Type:__call(...)
    local method = metamethod(self, "__new")
    if method and not is_plain(self) then return method(self, ...) else return created(host.new(self, ...)) end
end

local ABI = { ["64bit"] = true, le = true, fpu = true, hardfp = true, win = system == "windows" }
local function module(raw)
    local ffi = { gc = gc, arch = ({ aarch64 = "arm64", x86_64 = "x64" })[architecture] or architecture }
    ffi.os = ({ linux = "Linux", android = "Linux", macos = "OSX", ios = "OSX", windows = "Windows" })[system] or "BSD"
    for name in ("alignof cast copy errno fill istype sizeof string"):gmatch("%a+") do ffi[name] = raw[name] end
    local function namespace(library)
        return setmetatable({}, {
            __newindex = function(_, name, value) raw.assign(library, name, value) end,
            __index = function(self, name)
                local is_function, value = raw.symbol(library, name)
                if is_function then functions[value] = rawset(self, name, value) and true end
                return value
            end,
        })
    end
    -- Each `$` stands for a type, a name or a number.
    local function expand(text, ...)
        local parameters = { ... }
        return #parameters == 0 and text or (text:gsub("%$", function()
            if type(parameters[1]) ~= "userdata" then return table.remove(parameters, 1) end
            serial = serial + 1
            raw.alias("__type" .. serial, raw.typeof(table.remove(parameters, 1)))
            return " __type" .. serial .. " "
        end))
    end
    ffi.C = namespace(raw.process())
    function ffi.load(...) return namespace(raw.load(...)) end
    function ffi.cdef(...) raw.cdef(expand(...)) end
    function ffi.typeof(...) return raw.typeof(expand(...)) end
    function ffi.new(...) return created(raw.new(...)) end
    function ffi.abi(name) return ABI[name] or false end
    function ffi.offsetof(...)
        local bit, width, size = raw.member(...)
        if width then return bit // (8 * size) * size, bit % (8 * size), width else return bit and bit // 8 end
    end
    function ffi.metatype(ct, methods)
        ct = raw.typeof(ct)
        local tag, is_pointer = raw.tag(ct)
        if not tag or is_pointer or metatypes[tag] then error("expected a struct with no metatype yet", 2) end
        metatypes[tag] = methods
        return ct
    end
    return ffi
end

for name, raw in pairs(variants) do package.preload["ffi." .. name] = function() return module(raw) end end
function package.preload.ffi() return (require("ffi." .. native)) end
return close, Object, Type
