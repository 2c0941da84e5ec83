-- Structs as out-parameters, variables, and a library behind a linker script.
local ffi = require "ffi"
ffi.cdef [[
struct tm { int sec, min, hour, mday, mon, year, wday, yday, isdst; long gmtoff; const char *zone; };
struct tm *gmtime_r(const long *time, struct tm *to);
long timegm(struct tm *);
size_t strftime(char *to, size_t room, const char *format, const struct tm *);
int setenv(const char *, const char *, int);
void tzset(void);
extern char *tzname[2];
extern long timezone;
extern int optind;
extern char **environ;
typedef struct { long quot, rem; } ldiv_t;
ldiv_t ldiv(long, long);
double frexp(double, int *);
float fmaf(float, float, float);
int absolute(int) __asm__("abs");
]]
local C, time, line = ffi.C, ffi.new("struct tm"), ffi.new("char[64]")
local same = C.gmtime_r(ffi.new("long[1]", 1000000000), time)
print(same == ffi.cast("struct tm *", time), same.year, time.yday, ffi.string(time.zone))
time.mday = time.mday + 30
print(tonumber(C.timegm(time)), ffi.string(line, C.strftime(line, 64, "%F %T", time)))
C.setenv("TZ", "ABC5DEF", 1)
C.tzset()
print(ffi.string(C.tzname[0]), ffi.string(C.tzname[1]), tonumber(C.timezone))
C.optind = 7
print(C.optind, C.absolute(-3), tonumber(C.ldiv(-7, 2).rem))
local entry = C.environ
while ffi.string(entry[0]):sub(1, 3) ~= "TZ=" do entry = entry + 1 end
print(ffi.string(entry[0]))
local exponent, m = ffi.new("int[1]"), ffi.load("m")
print(m.frexp(48, exponent), exponent[0], m.fmaf(0.5, 3, 0.25))
print((pcall(ffi.load, "no such library")), (pcall(function() return C.undeclared end)))
