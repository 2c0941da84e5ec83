-- Asks SQLite for rows, which it hands to a Lua function.
local ffi = require "ffi"
ffi.cdef [[
typedef struct sqlite3 sqlite3;
int sqlite3_open(const char *name, sqlite3 **db), sqlite3_close(sqlite3 *db);
int sqlite3_exec(sqlite3 *db, const char *sql, int (*row)(void *, int, char **, char **), void *data, char **error);
]]
local sqlite, db = ffi.load("libsqlite3.so.0"), ffi.new("sqlite3 *[1]")
assert(sqlite.sqlite3_open(":memory:", db) == 0)
assert(sqlite.sqlite3_exec(db[0], "select 6 * 7 as answer, upper('abi64') as name", function(_, count, values, names)
    for column = 0, count - 1 do
        print(("  %s = %s"):format(ffi.string(names[column]), ffi.string(values[column])))
    end
    return 0
end, nil, nil) == 0)
print("  given the wrong pointer: " .. select(2, pcall(sqlite.sqlite3_close, db)))
sqlite.sqlite3_close(db[0])
