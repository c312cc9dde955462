"""Builds the core as the extension sylspot._core. The declarations come from the headers."""

import re
import sys
from pathlib import Path

from cffi import FFI

NATIVE = Path("native")
FOLDERS = (".", "kernels", "recognizer")
HEADERS = (
    "sylspot.h keyword_list.h arena.h model.h frontend.h kernels/kernels.h gate.h network.h "
    "hearing.h background.h boundaries.h lengthening.h lattice.h evidence.h parts.h matcher.h "
    "hits.h decoder.h observer.h command_grammar.h command_frames.h command_search.h "
    "command_parts.h command_result.h command_listener.h stages.h "
    "recognizer/language_model.h recognizer/sounds.h recognizer/beam.h "
    "recognizer/n_best.h recognizer/recognizer.h"
).split()
# Fused multiply-adds would round differently from one instruction set to the next.
FLAGS = ["-std=c99", "-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
FLAGS += ["-fno-wrapv"]  # Python's own -fwrapv turns plain vector loads into gathers


def _declarations(header: str) -> str:
    text = (NATIVE / header).read_text(encoding="utf-8")
    text = re.sub(r"#ifdef __cplusplus.*?#endif", "", text, flags=re.DOTALL)
    return re.sub(r"^#.*$", "", text, flags=re.MULTILINE)


builder = FFI()
builder.cdef("\n".join(_declarations(header) for header in HEADERS))
builder.cdef('extern "Python" void collect_hit(const sylspot_hit *hit, void *user);')
builder.cdef('extern "Python" void run_network(const syl_features *, int, float *, void *);')
builder.cdef('extern "Python" void collect_utterance(const syl_n_best *n_best, void *user);')
builder.cdef('extern "Python" void collect_command(const sylspot_command *, void *);')
builder.set_source(
    "sylspot._core",
    "\n".join(f'#include "{header}"' for header in HEADERS),
    sources=sorted(str(path) for folder in FOLDERS for path in (NATIVE / folder).glob("*.c")),
    depends=sorted(str(path) for path in NATIVE.rglob("*.h")),
    include_dirs=[str(NATIVE)],
    libraries=[] if sys.platform == "win32" else ["m"],
    extra_compile_args=[] if sys.platform == "win32" else FLAGS,
)
