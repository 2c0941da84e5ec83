/* The start of every generated C file. The structs are mirrored in abi64-placement-tests's `suite`. */
#define NOINLINE __attribute__((noinline))
#define WITH_LIST(last, use) \
    __builtin_va_list list;  \
    __builtin_va_start(list, last); \
    use(list);               \
    __builtin_va_end(list)

typedef unsigned long long u64;

static struct exchange {
    unsigned char **seen;
    const void *result;
    u64 misaligned;
} exchange;

struct row { void *callee, *caller, *list_reader; };
struct bit_field { const void *only_it_set; u64 size, offset, width; };
struct suite { struct exchange *exchange; void *forward; const struct row *rows; const struct bit_field *bit_fields; };

/* Overwrites the argument too, which a callee may do. */
static NOINLINE void keep(int index, void *argument, u64 size, u64 align) {
    volatile unsigned char *bytes = argument;
    u64 sp;
    __asm__("mov %0, sp" : "=r"(sp), "+r"(bytes));
    exchange.misaligned |= (sp & 15) | ((u64)bytes & (align - 1));
    for (u64 at = 0; at < size; at++) {
        exchange.seen[index][at] = bytes[at];
        bytes[at] = 0x55;
    }
}

/* An Apple callee widens with no instruction, so this shows whether its caller did. */
static NOINLINE void keep_widened(int index, long long argument) { keep(index, &argument, sizeof argument, 1); }

/* Makes a va_list of whatever it is given. */
static void forward(void (*use)(__builtin_va_list), ...) { WITH_LIST(use, use); }

