/* The corners of macro replacement, conditions and pragmas. The tokens must come out as clang's do. */
#define EMPTY
#define TEXT(...) #__VA_ARGS__
#define SPELL(...) TEXT(__VA_ARGS__)
#define JOIN(a, b) a ## b
#define GLUE(a, b) JOIN(a, b)
#define SAME(x) x
#define ping pong + 1
#define pong (ping * 2)
#define left(a) a * right
#define right(a) left(a)
#define OPEN SAME(
#define LATER(f) f EMPTY (1)
ping pong SAME(ping) left(2)(9) OPEN 3) LATER(SAME) SAME(LATER(SAME)) SAME(SAME)(4)
SPELL( a  +  b ) SPELL(a EMPTY+b) SPELL("q\"\n" '\'' L'\\') TEXT() TEXT(,) SPELL(SAME()x SAME( y )z)
JOIN(,) JOIN(a,) JOIN(,b) JOIN(1, e) JOIN(<, <=) JOIN(L, "wide") JOIN(pi, ng) GLUE(line, __LINE__) JOIN(a b, c d)
#define HASHES # ## #
SPELL(x HASHES y)
#define LOG(format, ...) log(format, ## __VA_ARGS__)
#define NAMED(rest...) call(0 , ##rest)
#define MAYBE(a, ...) a __VA_OPT__(, a ## __VA_ARGS__) #__VA_OPT__(x a) end ## __VA_OPT__(ed)
LOG(1) LOG(1,) LOG(1, 2, ping) NAMED() NAMED(1, 2) MAYBE(p) MAYBE(p, EMPTY) MAYBE(p, q, r)
SAME
(5) SAME(6
#ifdef EMPTY
7
#endif
) spl\
iced <: :> 1e+ping 0x1p-3 1'000 a->b...c
#if -1 < 0u || (2 || 1 / 0) != 1 || 1 << 40 >> 40 != 1 || 'a' != 97 || unknown || !defined EMPTY || 0x7fffffff + 1 < 0
wrong
#elif (1 ? -1 : 0u) > 0 && defined(SAME) && SAME(3) % 2 && ~0 == -1
right
#elif 1 / 0
#else
#  bogus 'directive
#endif
#define HAS_SAME defined(SAME)
#if HAS_SAME && __has_include(<stddef.h>) && !__has_include("absent.h") && defined __has_attribute
found
#endif
__has_attribute(packed) __has_attribute(__noreturn__) __has_attribute(nonsense) __has_builtin(__builtin_expect)
__has_feature(c_atomic) __has_feature(address_sanitizer) __has_c_attribute(nodiscard) __COUNTER__ __COUNTER__
#pragma push_macro("SAME")
#undef SAME
SAME(1) _Pragma("pop_macro(\"SAME\")") SAME(2)
#line 700 "other.h"
__LINE__ __FILE__
