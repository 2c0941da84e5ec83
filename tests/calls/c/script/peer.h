/* Read both by the C compiler and by the layer for scripts. */
typedef struct { float x, y, z; } Vec3;
typedef struct { int64_t cells[5]; } Large;
typedef struct node { struct node *next; long value; } Node;
typedef enum { LOW = -1, HIGH = 7 } Level;
typedef struct {
    char tag;
    unsigned small : 3;
    int negative : 9;
    _Bool flag : 1;
    uint64_t wide : 41;
    union { short half; struct { uint8_t low, high; }; };
    long count;
    wchar_t letter;
    Level level;
    const char *name;
} Mixed;
typedef struct __attribute__((packed)) { uint8_t lead : 5; uint64_t across : 64; } Straddle;
typedef struct { int (*twice)(int); const char *name; } Interface;
typedef double (*Visit)(int8_t small, Vec3 at, const char *name, long count);

extern int counter;
extern const short primes[4];

int twice(int number);
double spill(int8_t a, uint16_t b, float c, long d, _Bool e, const void *f, int64_t g, int h, int i, int8_t j, short k);
Vec3 scaled(Vec3 vector, float by);
Large doubled(Large large);
long walk(const Node *first);
void fill_mixed(Mixed *mixed);
int is_filled(const Mixed *mixed);
void fill_straddle(Straddle *straddle);
void describe(Interface *interface);
const char *last_letter(const char *text);
double total(const char *kinds, ...);
double total_of_list(const char *kinds, va_list rest);
double visit(Visit callback);
int call_each(int (*first)(int), int (*second)(int), int rounds);
Large relay(Large (*make)(int));
int fail_with(int *errno_place, int code, int (*meanwhile)(int));
#ifdef WIDE
unsigned __int128 complement(unsigned __int128 number);
long double halved(long double number);
_Float16 negated(_Float16 number);
double log_through(double (*log)(const char *kinds, ...));
uint32_t swap_last_error(uint32_t code);
#endif
