-- Callbacks that the library keeps, and that call back into it.
local ffi = require "ffi"
ffi.cdef [[
typedef struct sqlite3 sqlite3;
int sqlite3_open(const char *name, sqlite3 **db);
int sqlite3_close(sqlite3 *);
typedef struct sqlite3_context sqlite3_context;
typedef struct sqlite3_value sqlite3_value;
typedef void (*step)(sqlite3_context *, int, sqlite3_value **);
int sqlite3_exec(sqlite3 *, const char *, int (*row)(void *, int, char **, char **), void *, char **error);
int sqlite3_create_function(sqlite3 *, const char *, int, int, void *, step, step, void (*)(sqlite3_context *));
void *sqlite3_aggregate_context(sqlite3_context *, int size);
int sqlite3_value_int(sqlite3_value *);
void sqlite3_result_int(sqlite3_context *, int);
char *sqlite3_mprintf(const char *format, ...);
void sqlite3_free(void *);
]]
local S, handle = ffi.load("libsqlite3.so.0"), ffi.new("sqlite3 *[1]")
S.sqlite3_open(":memory:", handle)
local db = handle[0]
local function product(context) return ffi.cast("int *", S.sqlite3_aggregate_context(context, 4)) end
S.sqlite3_create_function(db, "twice", 1, 1, nil, function(context, _, values)
    S.sqlite3_result_int(context, 2 * S.sqlite3_value_int(values[0]))
end, nil, nil)
S.sqlite3_create_function(db, "product", 1, 1, nil, nil, function(context, _, values)
    product(context)[0] = math.max(product(context)[0], 1) * S.sqlite3_value_int(values[0])
end, function(context) S.sqlite3_result_int(context, product(context)[0]) end)
collectgarbage()

local function show(data, count, values, names)
    for index = 0, count - 1 do
        print(ffi.string(names[index]), values[index] ~= nil and ffi.string(values[index]))
    end
    return tonumber(ffi.cast("intptr_t", data))
end
local sql = S.sqlite3_mprintf("create table t(n, s); insert into t values (%lld, %Q), (3, %Q), (4, 'x')",
    ffi.new("int64_t", 2), "it's", nil)
print(ffi.string(sql), S.sqlite3_exec(db, sql, nil, nil, nil))
S.sqlite3_free(sql)
print(S.sqlite3_exec(db, "select twice(n) as d, s from t; select product(n) as p from t", show, nil, nil))
local message = ffi.new("char *[1]")
print(S.sqlite3_exec(db, "select n from t", show, ffi.cast("void *", 1), message), ffi.string(message[0]))
S.sqlite3_free(message[0])
print(S.sqlite3_close(db))
