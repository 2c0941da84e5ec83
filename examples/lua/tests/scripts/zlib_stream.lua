-- A struct that the library keeps pointers into, with callbacks in its fields.
local ffi = require "ffi"
ffi.cdef [[
typedef struct z_stream_s {
    const uint8_t *next_in; unsigned avail_in; unsigned long total_in;
    uint8_t *next_out; unsigned avail_out; unsigned long total_out;
    const char *msg; struct internal_state *state;
    void *(*zalloc)(void *opaque, unsigned items, unsigned size);
    void (*zfree)(void *opaque, void *address);
    void *opaque; int data_type; unsigned long adler, reserved;
} z_stream;
enum { Z_NO_FLUSH, Z_FINISH = 4, Z_STREAM_END = 1 };
const char *zlibVersion(void);
int deflateInit_(z_stream *, int level, const char *version, int size);
int inflateInit_(z_stream *, const char *version, int size);
int deflate(z_stream *, int), inflate(z_stream *, int), deflateEnd(z_stream *), inflateEnd(z_stream *);
void *calloc(size_t, size_t);
void free(void *);
]]
local z, live = ffi.load("libz.so.1"), 0
local function allocate(_, items, size) live = live + 1; return ffi.C.calloc(items, size) end
local function release(_, address) live = live - 1; ffi.C.free(address) end

local function pump(stream, step, input, flush)
    local chunk, parts, status = ffi.new("uint8_t[64]"), {}, 0
    stream.next_in, stream.avail_in = input, #input
    while status == 0 do
        stream.next_out, stream.avail_out = chunk, ffi.sizeof(chunk)
        status = step(stream, flush)
        parts[#parts + 1] = ffi.string(chunk, stream.next_out - chunk)
    end
    return table.concat(parts), status
end

local text = ("the quick brown fox "):rep(200)
local stream = ffi.new("z_stream", { zalloc = allocate, zfree = release })
print(z.deflateInit_(stream, 6, z.zlibVersion(), ffi.sizeof(stream)), live > 0)
local packed, status = pump(stream, z.deflate, text, z.Z_FINISH)
print(status == z.Z_STREAM_END, #packed < 100, tonumber(stream.total_in), z.deflateEnd(stream), live)

for _, input in ipairs { packed, "not compressed at all" } do
    stream = ffi.new("z_stream")
    z.inflateInit_(stream, z.zlibVersion(), ffi.sizeof("z_stream"))
    local again, ending = pump(stream, z.inflate, input, z.Z_NO_FLUSH)
    print(again == text, ending, stream.msg ~= nil and ffi.string(stream.msg), z.inflateEnd(stream))
end
