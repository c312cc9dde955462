/* Arm's MPS2 AN500. Its first 4 MB stand for flash, and so does its PSRAM, for a larger model. */
MEMORY {
    FLASH (rx) : ORIGIN = 0, LENGTH = 4M
    TABLES (r) : ORIGIN = 0x60000000, LENGTH = 16M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 512K
    RECORDING (r) : ORIGIN = 0x20100000, LENGTH = 3M
}

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) } > FLASH
    .rodata : { *(.rodata*) } > TABLES
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    /* As small as a kit gives a task. It lies lowest, so that a deeper call finds no memory. */
    .stack (NOLOAD) : { stack_bottom = .; . += 2K; stack_top = .; } > RAM
    .data : ALIGN(4) { data_start = .; *(.data*) data_end = .; } > RAM AT > FLASH
    .bss : { *(.bss* COMMON) . = ALIGN(4); bss_end = .; } > RAM
    .recording : { recording = .; KEEP(*(.recording)) recording_end = .; } > RECORDING
    data_image = LOADADDR(.data);
}
