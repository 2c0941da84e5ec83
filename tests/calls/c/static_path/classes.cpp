// A class that notices being moved, and a method that returns a small struct.
#include "peer.h"

namespace {
struct Anchored {
    Anchored *self;
    int32_t value;
    Anchored(int32_t value) : self(this), value(value) {}
    Anchored(const Anchored &other) : self(this), value(other.value) {}
};
} // namespace

struct PEER(Point) { float x, y; };

struct PEER(Body) {
    float scale;
    PEER(Point) at(int32_t step) __asm__(TEXT(PEER(body_at)));
};

PEER(Point) PEER(Body)::at(int32_t step) { return {scale * step, -scale}; }

extern "C" Anchored PEER(make_anchored)(int32_t value) { return Anchored(value); }
extern "C" int32_t PEER(read_anchored)(Anchored a) { return a.self == &a ? a.value : -1; }

extern "C" int32_t PEER(call_relay)(Anchored (*relay)(Anchored, int32_t)) {
    Anchored result = relay(Anchored(5), 2);
    return result.self == &result ? result.value : -1;
}
