-- Pointers to pointers, 64-bit integers, blobs and a constant that is a function pointer.
local ffi = require "ffi"
ffi.cdef [[
typedef struct sqlite3 sqlite3;
int sqlite3_open(const char *name, sqlite3 **db);
int sqlite3_close(sqlite3 *);
typedef struct sqlite3_stmt sqlite3_stmt;
static const int SQLITE_ROW = 100;
int sqlite3_prepare_v2(sqlite3 *, const char *sql, int size, sqlite3_stmt **, const char **rest);
int sqlite3_bind_int64(sqlite3_stmt *, int, int64_t);
int sqlite3_bind_double(sqlite3_stmt *, int, double);
int sqlite3_bind_blob(sqlite3_stmt *, int, const void *, int, void (*)(void *));
int sqlite3_step(sqlite3_stmt *), sqlite3_finalize(sqlite3_stmt *);
int64_t sqlite3_column_int64(sqlite3_stmt *, int);
double sqlite3_column_double(sqlite3_stmt *, int);
const void *sqlite3_column_blob(sqlite3_stmt *, int);
const unsigned char *sqlite3_column_text(sqlite3_stmt *, int);
int sqlite3_column_bytes(sqlite3_stmt *, int);
const char *sqlite3_errmsg(sqlite3 *);
]]
local S = ffi.load("libsqlite3.so.0")
local db, statement, rest = ffi.new("sqlite3 *[1]"), ffi.new("sqlite3_stmt *[1]"), ffi.new("const char *[1]")
print(S.sqlite3_open(":memory:", db))
local sql = "select ? + 1, ? / 2, ?, 'text', null; and more"
print(S.sqlite3_prepare_v2(db[0], sql, -1, statement, rest), ffi.string(rest[0]))
print(rest[0] - ffi.cast("const char *", sql))
local query, TRANSIENT = statement[0], ffi.cast("void (*)(void *)", -1)
S.sqlite3_bind_int64(query, 1, 2 ^ 40)
S.sqlite3_bind_double(query, 2, 5)
S.sqlite3_bind_blob(query, 3, "a\0b", 3, TRANSIENT)
while S.sqlite3_step(query) == S.SQLITE_ROW do
    print(tonumber(S.sqlite3_column_int64(query, 0)), S.sqlite3_column_double(query, 1))
    print(ffi.string(S.sqlite3_column_blob(query, 2), S.sqlite3_column_bytes(query, 2)):byte(1, -1))
    print(ffi.string(S.sqlite3_column_text(query, 3)), S.sqlite3_column_text(query, 4) == nil)
end
print((pcall(S.sqlite3_step, db[0])), (pcall(S.sqlite3_close, db)), S.sqlite3_finalize(query))
print(S.sqlite3_prepare_v2(db[0], "nonsense", -1, statement, nil), statement[0] == nil)
print(ffi.string(S.sqlite3_errmsg(db[0])), S.sqlite3_close(db[0]))
