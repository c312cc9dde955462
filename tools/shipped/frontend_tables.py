"""Writes the front end's constants as C, so that a microcontroller keeps them in flash.

python -m tools.shipped.frontend_tables native/frontend/frontend_tables.c
"""

import argparse
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sylspot._acoustic.frontend import BANDS, RATE
from sylspot._core import lib
from tools.common.running import run_tool

_LOW_HZ = 60.0  # above the two bins that a DC offset reaches through the window
_HIGH_HZ = 7600.0
_SIDE = 16  # of the square in frontend/spectrum.h


def _mel(hz: float) -> float:
    return math.log(1 + hz / 700)


def _place_among_bands(hz: float) -> float:
    """Band n rises from n, and peaks at n + 1."""
    return (_mel(hz) - _mel(_LOW_HZ)) / (_mel(_HIGH_HZ) - _mel(_LOW_HZ)) * (BANDS + 1)


def _row_of(frequency: int) -> int:
    return frequency % 4 * 4 + frequency // 4


def _array(declaration: str, values: Sequence[float]) -> str:
    texts = (str(v) if isinstance(v, int) else str(np.float32(v)) + "f" for v in values)
    body = textwrap.fill(
        ", ".join(texts),
        120,
        initial_indent="    ",
        subsequent_indent="    ",
        break_on_hyphens=False,
    )
    return f"const {declaration} = {{\n{body}}};\n"


def tables() -> str:
    size, bins = lib.SYL_WINDOW, range(lib.SYL_BINS)
    angles = 2 * np.pi / size * np.arange(size + size // 4)
    places = np.array([_place_among_bands(i * RATE / size) for i in bins])
    rows = [_row_of(i // _SIDE) * _SIDE + _row_of(i % _SIDE) for i in bins]
    starts = np.searchsorted(places, np.arange(BANDS + 2))
    parts = (
        '/* Written by tools.shipped.frontend_tables. */\n#include "frontend_tables.h"\n',
        _array("float syl_window[]", (0.5 - 0.5 * np.cos(angles[:size])).tolist()),
        _array("float syl_sine[]", np.sin(angles).round(12).tolist()),
        _array("uint8_t syl_place[]", rows),
        _array("uint8_t syl_band_start[]", starts.tolist()),
        _array("float syl_rise[]", (places % 1).tolist()),
    )
    return "\n".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.parse_args().out.write_text(tables(), encoding="ascii")


if __name__ == "__main__":
    run_tool(main)
