"""Builds the kernels as the extension _products."""

from pathlib import Path

from cffi import FFI

FOLDER = Path("export/sylspot_export/training/sparse")

builder = FFI()
builder.cdef((FOLDER / "products.h").read_text(encoding="utf-8"))
builder.set_source(
    "sylspot_export.training.sparse._products",
    '#include "products.h"',
    sources=sorted(map(str, FOLDER.glob("*.c"))),
    depends=sorted(map(str, FOLDER.glob("*.h"))),
    include_dirs=[str(FOLDER)],
    extra_compile_args=["-O3", "-fno-wrapv"],
)
