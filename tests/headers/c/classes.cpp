#include "classes.hpp"

Body::Body(float scale) : scale(scale) {}
Point Body::at(int step) const { return {scale * step, -scale}; }
Point Body::origin(int shift) { return {shift + 0.5f, shift - 0.5f}; }

int Body::visit(int (*f)(long long, long long, long long, long long, long long, long long, long long, long long, signed char, short)) {
    return scale * f(0, 0, 0, 0, 0, 0, 0, 1, 2, 3);
}
