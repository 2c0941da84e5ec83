// The two ends of a C++ exception, in the host's own convention.

struct Thrown {
    long long value;
};

extern "C" void throw_value(long long value) { throw Thrown{value}; }

// Gives what `body` threw, or -1.
extern "C" long long catch_value(void (*body)(void *), void *data) {
    try {
        body(data);
    } catch (const Thrown &thrown) {
        return thrown.value;
    }
    return -1;
}
