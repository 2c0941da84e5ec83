#include <chipmunk/chipmunk.h>
#include <chipmunk/chipmunk_structs.h>
#include <lua5.4/lauxlib.h>
#include <lua5.4/lualib.h>
