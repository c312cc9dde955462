"""Builds the core as the extension sylspot._core. The declarations come from the headers."""

import re
import sys
from pathlib import Path

from cffi import FFI

NATIVE = Path("native")
SOURCES = sorted(path for path in NATIVE.rglob("*.c") if "examples" not in path.parts)
HEADERS = """
    sylspot.h base/arena.h base/roles.h frontend/frontend.h kernels/kernels.h
    network/model.h network/gate.h network/network.h network/hearing.h network/losses.h
    spotting/keyword_list.h spotting/background.h spotting/boundaries.h spotting/lengthening.h
    spotting/lattice.h spotting/evidence.h spotting/parts.h spotting/matcher.h spotting/hits.h
    spotting/decoder.h
    commands/observer.h commands/command_grammar.h commands/command_frames.h
    commands/command_search.h commands/command_parts.h commands/command_result.h
    commands/command_listener.h
    recognition/language_model.h recognition/sounds.h recognition/beam.h recognition/n_best.h
    recognition/recognizer.h stages.h
""".split()
# Fused multiply-adds would round differently from one instruction set to the next.
FLAGS = ["-std=c99", "-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
FLAGS += ["-fno-wrapv"]  # Python's own -fwrapv turns plain vector loads into gathers


def _declarations(header: str) -> str:
    text = (NATIVE / header).read_text(encoding="utf-8")
    text = re.sub(r"#ifdef __cplusplus.*?#endif|static inline.*?\n}", "", text, flags=re.DOTALL)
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
    sources=list(map(str, SOURCES)),
    depends=sorted(str(path) for path in NATIVE.rglob("*.h")),
    include_dirs=[str(NATIVE)],
    libraries=[] if sys.platform == "win32" else ["m"],
    extra_compile_args=[] if sys.platform == "win32" else FLAGS,
)
