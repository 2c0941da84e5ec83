/* The two ends of a longjmp, as Lua and libpng raise their errors. */

int _setjmp(void *buffer) __attribute__((returns_twice));
void _longjmp(void *buffer, int value) __attribute__((noreturn));

static _Alignas(16) char buffer[1024];
static long long carried;

void jump_with(long long value) {
    carried = value;
    _longjmp(buffer, 1);
}

/* Gives what `body` jumped with, or -1. */
long long catch_jump(void (*body)(void *), void *data) {
    if (_setjmp(buffer)) return carried;
    body(data);
    return -1;
}
