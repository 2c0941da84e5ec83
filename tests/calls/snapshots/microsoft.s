// two ints
  // Import, on aapcs64
    // no shim
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x18, [x29, #24]
    bl target
    ldr x18, [x29, #24]
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
    // no shim

// narrow integers in registers
  // Import, on aapcs64
    // no shim
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x18, [x29, #24]
    bl target
    ldr x18, [x29, #24]
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
    // no shim

// narrow integers on the stack
  // Import, on aapcs64
    // no shim
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x18, [x29, #24]
    ldrsb w9, [x29, #96]
    str x9, [sp, #-32]!
    ldrsh w9, [x29, #104]
    str x9, [sp, #8]
    ldr w14, [x29, #112]
    str w14, [sp, #16]
    ldrsb w9, [x29, #120]
    str x9, [sp, #24]
    bl target
    ldr x18, [x29, #24]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
    // no shim

// a 128-bit integer after an int
  // Import, on aapcs64
    // no shim
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x18, [x29, #24]
    bl target
    ldr x18, [x29, #24]
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
    // no shim

// an aligned struct after an int
  // Import, on aapcs64
    bti c
    mov x4, x3
    mov x3, x2
    mov x2, x1
    b target
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    stp x18, x0, [x29, #24]
    stp x1, x2, [x29, #40]
    stp x3, x4, [x29, #56]
    add x9, x29, #32
    add x10, x29, #48
    stp x9, x10, [sp, #-48]!
    add x9, x29, #64
    str x9, [sp, #16]
    sub x1, x29, #16
    mov x0, sp
    bl handler
    ldr x18, [x29, #24]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
    // no shim

// floats on the stack
  // Import, on aapcs64
    // no shim
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x18, [x29, #24]
    ldr w14, [x29, #96]
    str w14, [sp, #-32]!
    ldr x14, [x29, #104]
    str x14, [sp, #8]
    ldr w14, [x29, #112]
    str w14, [sp, #16]
    ldr w14, [x29, #120]
    str w14, [sp, #24]
    bl target
    ldr x18, [x29, #24]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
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
    str x18, [x29, #24]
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
    ldr x18, [x29, #24]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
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
    str x18, [x29, #24]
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
    ldr x18, [x29, #24]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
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
    str x18, [x29, #24]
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
    ldp x0, x18, [x29, #16]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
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
    // no shim
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    stp x18, x0, [x29, #24]
    stp x1, x2, [x29, #40]
    stp x3, x4, [x29, #56]
    stp x5, x6, [x29, #72]
    str x7, [x29, #88]
    add x9, x29, #32
    add x10, x29, #40
    stp x9, x10, [sp, #-64]!
    add x9, x29, #48
    add x10, x29, #56
    stp x9, x10, [sp, #16]
    str x29, [sp, #32]
    sub x1, x29, #16
    mov x0, sp
    bl handler
    ldur d0, [x29, #-16]
    ldr x18, [x29, #24]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
    // no shim

// a variadic float aggregate
  // Import, on aapcs64
    bti c
    mov x16, x7
    ldp x0, x2, [x6]
    ldr x0, [x0]
    ldr x1, [x2]
    ldr w2, [x2, #8]
    ldr x3, [x6, #16]
    ldr w3, [x3]
    br x16
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    stp x18, x0, [x29, #24]
    stp x1, x2, [x29, #40]
    stp x3, x4, [x29, #56]
    stp x5, x6, [x29, #72]
    str x7, [x29, #88]
    add x9, x29, #32
    add x10, x29, #40
    stp x9, x10, [sp, #-48]!
    add x9, x29, #56
    stp x9, x29, [sp, #16]
    sub x1, x29, #16
    mov x0, sp
    bl handler
    ldr x18, [x29, #24]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
    bti c
    mov x16, x7
    ldp x0, x2, [x6]
    ldr x0, [x0]
    ldr x1, [x2]
    ldr w2, [x2, #8]
    ldr x3, [x6, #16]
    ldr w3, [x3]
    br x16

// a method that returns two floats
  // Import, on aapcs64
    bti c
    mov x1, x5
    mov x16, x7
    ldp x0, x2, [x6]
    ldr x0, [x0]
    ldr w2, [x2]
    br x16
  // Definition, on aapcs64
    bti c
    stp x29, x30, [sp, #-96]!
    mov x29, sp
    str x18, [x29, #24]
    str x1, [x29, #16]
    stp x0, x1, [x29, #32]
    str x2, [x29, #48]
    add x9, x29, #32
    add x10, x29, #48
    stp x9, x10, [sp, #-32]!
    mov x0, sp
    bl handler
    ldp x0, x18, [x29, #16]
    mov sp, x29
    ldp x29, x30, [sp], #96
    ret
  // Import, on microsoft
    bti c
    mov x1, x5
    mov x16, x7
    ldp x0, x2, [x6]
    ldr x0, [x0]
    ldr w2, [x2]
    br x16
