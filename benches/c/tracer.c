/* A QEMU plugin that writes each instruction that its guest executes to standard output, as its four
 * bytes. See counter.c for the declarations. */
#include <stdint.h>
#include <stdio.h>

typedef uint64_t Plugin;
typedef struct Block Block;
typedef struct Instruction Instruction;

void qemu_plugin_register_vcpu_tb_trans_cb(Plugin, void (*)(Plugin, Block *));
void qemu_plugin_register_vcpu_insn_exec_cb(Instruction *, void (*)(unsigned, void *), int flags, void *data);
void qemu_plugin_register_atexit_cb(Plugin, void (*)(Plugin, void *), void *data);
size_t qemu_plugin_tb_n_insns(const Block *);
Instruction *qemu_plugin_tb_get_insn(const Block *, size_t index);
const uint32_t *qemu_plugin_insn_data(const Instruction *);

int qemu_plugin_version = 1;

static void on_run(unsigned cpu, void *data) {
    uint32_t word = (uintptr_t)data;
    fwrite_unlocked(&word, sizeof word, 1, stdout);
}

static void on_translation(Plugin plugin, Block *block) {
    for (size_t index = 0; index < qemu_plugin_tb_n_insns(block); index++) {
        Instruction *instruction = qemu_plugin_tb_get_insn(block, index);
        uintptr_t word = *qemu_plugin_insn_data(instruction);
        qemu_plugin_register_vcpu_insn_exec_cb(instruction, on_run, 0, (void *)word);
    }
}

static void on_exit(Plugin plugin, void *data) { fflush(stdout); }

int qemu_plugin_install(Plugin plugin, const void *info, int argc, char **argv) {
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translation);
    qemu_plugin_register_atexit_cb(plugin, on_exit, NULL);
    return 0;
}
