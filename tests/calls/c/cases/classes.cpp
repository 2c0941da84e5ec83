// Each class as an argument, a result and a method's result, in both directions. tests/cases/classes.rs
// mirrors the tables.

typedef decltype(sizeof 0) Size;
inline void *operator new(Size, void *place) { return place; }

namespace {

struct Log {
    const void *given;
    unsigned char seen[32];
    const void *seen_at, *copied_to, *self;
    int before, after, destroyed;
} log;

typedef float Vector __attribute__((vector_size(16)));
struct One { float a; };

struct Empty {};
struct TwoEmpty { Empty a, b; };
struct Plain { float a, b; };
struct PlainInt { int a; };
struct PlainLarge { long long a, b, c; };
struct AfterEmpty { Empty e; float a, b; };
struct Constructed { Constructed(float, float); float a, b; };
struct ConstructedVectors { ConstructedVectors(int); Vector a, b; };
struct Defaulted { Defaulted(); float a, b; };
struct DefaultedInt { DefaultedInt(); int a; };
struct DefaultedLarge { DefaultedLarge(); double a, b, c, d; };
struct EmptyBase : Empty { float a, b; };
struct Derived : One { float b; };
class Private { float a, b; };
struct Assigned { Assigned(const Assigned &) = default; void operator=(const Assigned &); float a, b; };
struct Copied { Copied(const Copied &other) : a(other.a), b(other.b) { log.copied_to = this; } float a, b; };
struct Destroyed { ~Destroyed() { log.destroyed++; } float a, b; };
struct DestroyedEmpty { ~DestroyedEmpty() { log.destroyed++; } };
struct DestroyedLarge { ~DestroyedLarge() { log.destroyed++; } long long a, b, c; };
struct HoldsDestroyed { Destroyed inner; };

template <class T> struct Interface { virtual T make(int before, int after) = 0; };

template <class T> struct Uses : Interface<T> {
    static void take(int before, T object, int after) {
        log.before = before, log.after = after, log.seen_at = &object;
        for (Size at = 0; at < sizeof object; at++) log.seen[at] = ((unsigned char *)&object)[at];
    }
    static T give(int before, int after) {
        log.before = before, log.after = after;
        return *(const T *)log.given;
    }
    T make(int before, int after) override {
        log.self = this;
        return give(before, after);
    }
    // The callers pass 1 and 2.
    static void call_take(void (*function)(int, T, int), void *) { function(1, *(const T *)log.given, 2); }
    static void call_give(T (*function)(int, int), void *out) { new (out) T(function(1, 2)); }
    static void call_make(Interface<T> *object, void *out) { new (out) T(object->make(1, 2)); }
    static void *method() {
        void *object[1];
        return **(void ***)new (object) Uses;
    }
};

struct Row { const char *name; void *take, *give, *method, *call_take, *call_give, *call_make; };

template <class T> Row row(const char *name) {
    return {name, (void *)Uses<T>::take, (void *)Uses<T>::give, Uses<T>::method(),
            (void *)Uses<T>::call_take, (void *)Uses<T>::call_give, (void *)Uses<T>::call_make};
}

} // namespace

extern "C" void *PEER(classes)(void *table) {
    Row *next = (Row *)table;
#define ROW(T) *next++ = row<T>(#T);
    ROW(Empty) ROW(TwoEmpty) ROW(Plain) ROW(PlainInt) ROW(PlainLarge) ROW(AfterEmpty) ROW(Constructed)
    ROW(ConstructedVectors) ROW(Defaulted) ROW(DefaultedInt) ROW(DefaultedLarge) ROW(EmptyBase) ROW(Derived)
    ROW(Private) ROW(Assigned) ROW(Copied) ROW(Destroyed) ROW(DestroyedEmpty) ROW(DestroyedLarge) ROW(HoldsDestroyed)
    return &log;
}

// Rust calls these two by their mangled names.
namespace PREFIX {
struct Counter { Counter(int); ~Counter(); int count; };
Counter::Counter(int start) : count(start) {}
Counter::~Counter() { log.destroyed = count; }
}
