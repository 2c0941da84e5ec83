// A plugin's interface: C++ that has no C++ symbol.
#include "label.h"

// The build script vouches for this one.
struct Point { float x, y; };
typedef Point Position;

struct Mover {
    virtual int speed() = 0;
    virtual Position after(int steps) = 0;
};

extern "C" Mover *walker() LABEL(walker);
extern "C" float distance(Mover *mover) LABEL(distance);
