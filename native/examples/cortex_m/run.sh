#!/usr/bin/env bash
# Builds a folder from `sylspot export c` for a Cortex-M7, and runs it under qemu on a recording of
# raw 16 kHz, 16-bit mono samples, of up to 98 seconds. A third argument, as long, is what the device
# played meanwhile, and turns echo cancelling on. The two may then hold 49 seconds each.
set -euo pipefail
[ -f "${1-}/tables.h" ] && [ -f "${2-}" ] && [ -f "${3-$2}" ] ||
    { echo "usage: $0 EXPORTED_FOLDER RECORDING.raw [REFERENCE.raw]" >&2; exit 2; }
[ "$(wc -c <"$2")" = "$(wc -c <"${3-$2}")" ] ||
    { echo "$0: the reference and the recording differ in length. Cut them alike." >&2; exit 2; }
here=$(dirname "$0") build=$(mktemp -d)
trap 'rm -r "$build"' EXIT

sources=("$here/main.c")
for source in "$1"/*.c "$1"/kernels/*.c; do
    [ "${source##*/}" = example.c ] || sources+=("$source")
done
cat "${@:2:2}" >"$build/recording.raw"
arm-none-eabi-objcopy -I binary -O elf32-littlearm --rename-section .data=.recording \
    "$build/recording.raw" "$build/recording.o"
arm-none-eabi-gcc -mcpu=cortex-m7 -mfloat-abi=hard -std=c99 -O3 -ffp-contract=off \
    -ffunction-sections -Wl,--gc-sections -Wall -Wextra -Werror -nostartfiles \
    -Wl,-z,noexecstack -T "$here/board.ld" -I "$1" ${3+-DWITH_REFERENCE} \
    "${sources[@]}" "$build/recording.o" -lm -o "$build/spot.elf"

qemu-system-arm -machine mps2-an500 -display none -monitor none -serial none -nic none \
    -icount shift=0 -chardev stdio,id=out -semihosting-config enable=on,chardev=out \
    -kernel "$build/spot.elf" </dev/null
arm-none-eabi-size -A "$build/spot.elf" | awk '
    $1 ~ /^\.(text|rodata|ARM.exidx|data)$/ { flash += $2 }
    $1 ~ /^\.(data|bss)$/ { ram += $2 }
    END { print flash " bytes of flash"; print ram " bytes of RAM, beside the stack" }'
