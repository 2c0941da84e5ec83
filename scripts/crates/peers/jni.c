// As much of a Java machine as it takes to register one native method and call it.

#include <stdarg.h>

typedef void *const *Env;
typedef struct { char *name, *signature; void *function; } NativeMethod;

static double (*method)(Env *, void *, int, double, long long);

static long get_version(Env *env) { return 0x10008; }

static long register_natives(Env *env, void *class, const NativeMethod *methods, long count) {
    if (count != 1) return -1;
    method = methods->function;
    return 0;
}

// Microsoft passes the `double` in a general register, where AAPCS64 would use d0.
static double call_static_double(Env *env, void *class, void *id, ...) {
    va_list list;
    va_start(list, id);
    int first = va_arg(list, int);
    double second = va_arg(list, double);
    long long third = va_arg(list, long long);
    va_end(list);
    return method(env, class, first, second, third);
}

// The indices are those of the JNI specification.
static void *const functions[240] = {[4] = get_version, [138] = call_static_double, [215] = register_natives};
static Env env = functions;

long JNI_CreateJavaVM(void **machine, Env **result, void *arguments) {
    *machine = 0;
    *result = &env;
    return 0;
}
