/* Each variant's copy has symbols of its own, under the same names in Rust. */
#define TEXT_(name) #name
#define TEXT(name) TEXT_(name)
#define LABEL(name) __asm__(TEXT(PEER(name)))
/* Microsoft's own mangling has `@` in it, which ELF reads as a version. */
#define CPP_LABEL(name) __asm__("_Z" TEXT(PEER(name)))
