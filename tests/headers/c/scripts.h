/* What users of LuaJIT and cffi write. */
#define FLAG 2
#define MASK (FLAG << 4 | 1u)
#define RATIO (1 / 8.0f)
#define HEX 0x1.8p1
#define NAME "ab" "\x63\n"
#define NOTHING ((void *)-1)
#define CALL(x) x
#define NO_VALUE extern
static const int LIMIT = 64, TWICE = LIMIT * FLAG;
static const unsigned char WRAPPED = 300;
static const double HALF = 1 / 2.0;
static const char *GREETING = "hi";
const char VERSION[] = "1.0";
enum Mode { READ = 1, WRITE };
typedef ... Handle;
struct Queue { static const int SPARE = 2; int slots[LIMIT + SPARE]; };
typedef struct Node Node;
typedef struct { short length; double items[?]; } List;
struct Node { const Node *next; union { int whole; struct { char low; enum Mode mode : 2; }; }; long (*visit)(Node, ...); };
extern Node *const root;
extern int counts[];
int counts[4];
extern __thread int local;
#define SIZES (sizeof counts / sizeof counts[0] + sizeof(((Node *)0)->whole) + (size_t)&((Node *)0)->visit)
Handle *open_queue(const char *name, int (*compare)(const void *, const void *), float weights[3]);
#define open_any open_queue
