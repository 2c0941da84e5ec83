/* Types that mean the same in every convention. */
typedef struct { float x, y; } Point;
typedef union { float one, pair[2]; } Number;
typedef Number Weigh(int, __int128, long long, long long, long long, long long, long long, signed char, short,
                     signed char, Point, Number);
typedef double Total(int, ...);
