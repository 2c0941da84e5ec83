// two ints
  // Import, on aapcs64
    // no shim
  // Definition, on aapcs64
    // no shim
  // Import, on apple
    // no shim

// narrow integers in registers
  // Import, on aapcs64
    bti c
    sxtb w0, w0
    uxth w1, w1
    uxtb w2, w2
    b target
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    bl target
    sxth w0, w0
    ldp x29, x30, [sp], #96
    ret
  // Import, on apple
    // no shim

// narrow integers on the stack
  // Import, on aapcs64
    bti c
    ldrh w14, [sp, #8]
    strh w14, [sp, #2]
    ldr w14, [sp, #16]
    str w14, [sp, #4]
    ldrb w14, [sp, #24]
    strb w14, [sp, #8]
    b target
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    ldrsb w9, [x29, #96]
    str x9, [sp, #-32]!
    ldrsh w9, [x29, #98]
    str x9, [sp, #8]
    ldr w14, [x29, #100]
    str w14, [sp, #16]
    ldrsb w9, [x29, #104]
    str x9, [sp, #24]
    bl target
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on apple
    // no shim

// a 128-bit integer after an int
  // Import, on aapcs64
    bti c
    mov x1, x2
    mov x2, x3
    mov x3, x4
    b target
  // Definition, on aapcs64
    bti c
    mov x4, x3
    mov x3, x2
    mov x2, x1
    b target
  // Import, on apple
    // no shim

// an aligned struct after an int
  // Import, on aapcs64
    // no shim
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    stp x0, x1, [x29, #32]
    stp x2, x3, [x29, #48]
    add x9, x29, #32
    sub sp, sp, #64
    stp x1, x2, [sp, #32]
    add x10, sp, #32
    stp x9, x10, [sp]
    add x9, x29, #56
    str x9, [sp, #16]
    sub x1, x29, #16
    mov x0, sp
    bl handler
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on apple
    // no shim

// floats on the stack
  // Import, on aapcs64
    bti c
    ldr x14, [sp, #8]
    stur x14, [sp, #4]
    ldr w14, [sp, #16]
    str w14, [sp, #12]
    ldr w14, [sp, #24]
    str w14, [sp, #16]
    b target
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    ldr w14, [x29, #96]
    str w14, [sp, #-32]!
    ldur x14, [x29, #100]
    str x14, [sp, #8]
    ldr w14, [x29, #108]
    str w14, [sp, #16]
    ldr w14, [x29, #112]
    str w14, [sp, #24]
    bl target
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on apple
    // no shim

// two vectors in a struct
  // Import, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x5, [x29, #16]
    ldr x9, [x6]
    ldp q0, q1, [x9]
    blr x7
    ldr x9, [x29, #16]
    stp q0, q1, [x9]
    ldp x29, x30, [sp], #96
    ret
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    sub sp, sp, #96
    stp q0, q1, [sp, #48]
    add x9, sp, #48
    str x9, [sp]
    add x1, sp, #16
    str x1, [x29, #16]
    mov x0, sp
    bl handler
    ldr x9, [x29, #16]
    ldp q0, q1, [x9]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on apple
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x5, [x29, #16]
    ldr x9, [x6]
    ldp q0, q1, [x9]
    blr x7
    ldr x9, [x29, #16]
    stp q0, q1, [x9]
    ldp x29, x30, [sp], #96
    ret

// half floats
  // Import, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x5, [x29, #16]
    ldp x9, x10, [x6]
    ldr h0, [x9]
    ldr h1, [x10]
    blr x7
    ldr x9, [x29, #16]
    str h0, [x9]
    ldp x29, x30, [sp], #96
    ret
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    sub sp, sp, #64
    str h0, [sp, #16]
    add x9, sp, #16
    str h1, [sp, #32]
    add x10, sp, #32
    stp x9, x10, [sp]
    sub x1, x29, #16
    mov x0, sp
    bl handler
    ldur h0, [x29, #-16]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on apple
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x5, [x29, #16]
    ldp x9, x10, [x6]
    ldr h0, [x9]
    ldr h1, [x10]
    blr x7
    ldr x9, [x29, #16]
    str h0, [x9]
    ldp x29, x30, [sp], #96
    ret

// an over-aligned copy
  // Import, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    mov x8, x5
    sub sp, sp, #128
    add x14, sp, #64
    and sp, x14, #-64
    ldp x0, x1, [x6]
    ld1 {v16.16b-v19.16b}, [x0]
    stp q16, q17, [sp]
    stp q18, q19, [sp, #32]
    mov x0, sp
    ldr w1, [x1]
    blr x7
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x8, [x29, #16]
    stp x0, x1, [x29, #32]
    sub sp, sp, #208
    add x14, sp, #64
    and sp, x14, #-64
    ld1 {v16.16b-v19.16b}, [x0]
    stp q16, q17, [sp, #64]
    stp q18, q19, [sp, #96]
    add x9, sp, #64
    add x10, x29, #40
    stp x9, x10, [sp]
    mov x1, x8
    mov x0, sp
    bl handler
    ldr x0, [x29, #16]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on apple
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    mov x8, x5
    sub sp, sp, #128
    add x14, sp, #64
    and sp, x14, #-64
    ldp x0, x1, [x6]
    ld1 {v16.16b-v19.16b}, [x0]
    stp q16, q17, [sp]
    stp q18, q19, [sp, #32]
    mov x0, sp
    ldr w1, [x1]
    blr x7
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret

// a variadic long long, double and int
  // Import, on aapcs64
    bti c
    stp x1, x2, [sp]
    str x3, [sp, #16]
    b target
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x0, [x29, #32]
    add x9, x29, #32
    add x10, x29, #96
    stp x9, x10, [sp, #-64]!
    add x9, x29, #104
    add x10, x29, #112
    stp x9, x10, [sp, #16]
    str x29, [sp, #32]
    sub x1, x29, #16
    mov x0, sp
    bl handler
    ldur d0, [x29, #-16]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on apple
    // no shim

// a variadic float aggregate
  // Import, on aapcs64
    bti c
    stp s1, s2, [sp]
    str s3, [sp, #8]
    str x0, [sp, #16]
    b target
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    sub sp, sp, #64
    str d0, [sp, #32]
    add x9, sp, #32
    add x10, x29, #96
    stp x9, x10, [sp]
    add x9, x29, #112
    stp x9, x29, [sp, #16]
    sub x1, x29, #16
    mov x0, sp
    bl handler
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on apple
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    ldp x9, x10, [x6]
    ldr d0, [x9]
    sub sp, sp, #32
    str xzr, [sp, #8]
    ldr x14, [x10]
    str x14, [sp]
    ldr w14, [x10, #8]
    str w14, [sp, #8]
    ldr x9, [x6, #16]
    ldr w9, [x9]
    str x9, [sp, #16]
    blr x7
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret

// a method that returns two floats
  // Import, on aapcs64
    // no shim
  // Definition, on aapcs64
    // no shim
  // Import, on apple
    // no shim
