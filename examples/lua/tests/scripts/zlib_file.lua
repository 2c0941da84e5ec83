-- An opaque handle, a variadic function, an out-parameter and a constant table.
local ffi = require "ffi"
ffi.cdef [[
typedef struct gzFile_s *gzFile;
gzFile gzopen(const char *path, const char *mode);
int gzprintf(gzFile, const char *format, ...);
int gzwrite(gzFile, const void *, unsigned);
char *gzgets(gzFile, char *line, int room);
const char *gzerror(gzFile, int *code);
int gzclose(gzFile);
unsigned long crc32(unsigned long, const unsigned char *, unsigned);
const uint32_t *get_crc_table(void);
]]
local z, path = ffi.load("libz.so.1"), os.tmpname()
local file = z.gzopen(path, "wb")
print(z.gzprintf(file, "%s %d %.2f %c\n", "first", ffi.new("int", -5), 0.25, ffi.cast("char", 65)))
print(z.gzwrite(file, "second\n", 7), z.gzclose(file))

file = z.gzopen(path, "rb")
local line, code = ffi.new("char[80]"), ffi.new("int[1]", 99)
while z.gzgets(file, line, 80) ~= nil do io.write(ffi.string(line)) end
print(ffi.string(z.gzerror(file, code)), code[0], z.gzclose(file))
os.remove(path)
print(z.gzopen(path, "rb") == nil, ffi.errno())
print(("%08x %08x"):format(tonumber(z.crc32(0, "123456789", 9)), z.get_crc_table()[255]))
print((pcall(function() z.get_crc_table()[0] = 1 end)))
