/* Signatures that the host would call wrongly: the stack's packing for Apple, `long` for Microsoft. */
#define EIGHT long long a, long long b, long long c, long long d, long long e, long long f, long long g, long long h

typedef struct { long first, second; } Pair;
typedef long Function(EIGHT, int i, int j, Pair pair);

long PEER(function)(EIGHT, int i, int j, Pair pair) { return -(h * 1000 + i * 100 + j * 10 + pair.second); }
Function *const PEER(pointer) = PEER(function);
long long PEER(call)(Function *callback) { return callback(0, 0, 0, 0, 0, 0, 0, 1, 2, 3, (Pair){9, 4}); }
