// C++, where a class's special members change how it is passed.
#include "label.h"

inline namespace PREFIX {

// The build script vouches for this one.
struct Point { float x, y; };

struct Anchored {
    int value;
    Anchored(const Anchored &other) : value(other.value) {}
};

struct Body {
    float scale;
    explicit Body(float scale) CPP_LABEL(body);
    Point at(int step) const CPP_LABEL(at);
    static Point origin(int shift) CPP_LABEL(origin);
    int visit(int (*f)(long long, long long, long long, long long, long long, long long, long long, long long, signed char, short)) CPP_LABEL(visit);

    // These are refused, and must not stop the rest from compiling.
    Anchored anchor();
    static int read(Anchored anchored);
};

} // namespace PREFIX
