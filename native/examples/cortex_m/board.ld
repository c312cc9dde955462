/* Arm's MPS2 boards: 4 MB that stand for flash, and RAM. */
MEMORY {
    FLASH (rx) : ORIGIN = 0, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 512K
    RECORDING (r) : ORIGIN = 0x20100000, LENGTH = 3M
}

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text* .rodata*) } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    .data : ALIGN(4) { data_start = .; *(.data*) data_end = .; } > RAM AT > FLASH
    .bss : { *(.bss* COMMON) . = ALIGN(4); bss_end = .; } > RAM
    .recording : { recording = .; KEEP(*(.recording)) recording_end = .; } > RECORDING
    data_image = LOADADDR(.data);
    stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
