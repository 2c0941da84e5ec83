-- errno, variadic tails of every kind, and buffers.
local ffi = require "ffi"
ffi.cdef [[
int open(const char *, int, ...), close(int), pipe(int ends[2]), fcntl(int, int, ...);
ssize_t read(int, void *, size_t);
struct iovec { const void *base; size_t size; };
ssize_t writev(int, const struct iovec *, int);
struct flock { short type, whence; long start, length; int pid; };
char *strerror(int);
long strtol(const char *, char **end, int base);
int snprintf(char *, size_t, const char *, ...), sscanf(const char *, const char *, ...);
]]
local C = ffi.C
print(C.open("/no/such/file", 0), ffi.errno(), ffi.string(C.strerror(ffi.errno())))
print(ffi.errno(0), ffi.errno())
C.strtol("12", nil, 10)
print(ffi.errno())
C.strtol("99999999999999999999", nil, 10)
collectgarbage()
print(ffi.errno())

local ends, buffer = ffi.new("int[2]"), ffi.new("char[?]", 100)
print(C.pipe(ends), tonumber(C.writev(ends[1], ffi.new("struct iovec[2]", { { "one ", 4 }, { "two", 3 } }), 2)))
print(ffi.string(buffer, C.read(ends[0], buffer, 100)), C.close(ends[0]), C.close(ends[1]))

local path = os.tmpname()
local file, lock = C.open(path, 2, ffi.new("int", 384)), ffi.new("struct flock", { type = 1 })
print(C.fcntl(file, 5, lock), lock.type, C.close(file))
os.remove(path)

local whole, real, word = ffi.new("int[1]"), ffi.new("float[1]"), ffi.new("char[8]")
print(C.sscanf("42 2.5 words", "%d %f %4s", whole, real, word), whole[0], real[0], ffi.string(word))
C.snprintf(buffer, 100, "%d %u %lld %g %s %p %d %g %g %g %g %g %g %g %g %s", ffi.new("short", -7),
    ffi.cast("unsigned", -1), ffi.new("long long", -2 ^ 40), ffi.new("float", 1.5), word, nil, true,
    0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, "end")
print(ffi.string(buffer))

ffi.cdef "typedef struct _IO_FILE FILE; int fileno(FILE *);"
print(C.fileno(io.stderr))
