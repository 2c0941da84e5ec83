#include "interface.hpp"

namespace {
struct Walker : Mover {
    int pace = 3;
    int speed() override { return pace; }
    Position after(int steps) override { return {pace * steps + 0.5f, -1}; }
} the_walker;
} // namespace

Mover *walker() { return &the_walker; }

float distance(Mover *mover) {
    Position end = mover->after(mover->speed());
    return end.x - end.y;
}
