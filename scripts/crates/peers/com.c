// A COM object, and a user of one.

typedef struct { unsigned long data1; unsigned short data2, data3; unsigned char data4[8]; } GUID;
typedef struct Unknown Unknown;
typedef struct {
    long (*QueryInterface)(Unknown *, const GUID *, void **);
    unsigned long (*AddRef)(Unknown *);
    unsigned long (*Release)(Unknown *);
} Table;
struct Unknown { const Table *table; };

static const GUID unknown_id = {0, 0, 0, {0xc0, 0, 0, 0, 0, 0, 0, 0x46}};
static unsigned long references = 1;

static unsigned long add_reference(Unknown *self) { return ++references; }
static unsigned long release(Unknown *self) { return --references; }

static long query(Unknown *self, const GUID *id, void **result) {
    *result = 0;
    if (__builtin_memcmp(id, &unknown_id, sizeof *id)) return (long)0x80004002;
    add_reference(*result = self);
    return 0;
}

static const Table table = {query, add_reference, release};
static Unknown object = {&table};

Unknown *peer_object(void) { return &object; }

// Returns the count that is left, or -1. Windows code expects x18 to survive each call.
long peer_use(Unknown *other) {
    void *found = 0;
    unsigned long long x18 = 0x1818;
    __asm__ volatile("mov x18, %0" : : "r"(x18));
    if (other->table->QueryInterface(other, &unknown_id, &found) || found != other) return -1;
    other->table->AddRef(other);
    long left = other->table->Release(other);
    __asm__ volatile("mov %0, x18" : "=r"(x18));
    return x18 == 0x1818 ? left : -1;
}
