"""A model file: checked by the core, with the metadata that keyword lists are compiled against."""

import json
import math
import os
import struct
import zlib
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sylspot._acoustic.calibration import Calibration, check_weights
from sylspot._core import ffi, lib
from sylspot._errors import SylspotError
from sylspot._lang.inventory import BLANK, HEARD_PREFIX, LANGUAGES, OUTPUTS, span
from sylspot._lang.syllable import TONES

SHIPPED_FOLDER = Path(__file__).parent.parent / "_data"
SHIPPED, SMALL = SHIPPED_FOLDER / "shipped.model", SHIPPED_FOLDER / "small.model"
# What reading a file's JSON raises when it holds something else than it should.
DAMAGE = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
    struct.error,
    zlib.error,
)

_LEAST_PRIOR = 1e-10
_MOST_TOTAL = 1.01  # of a group's priors, which are rounded
_MOST_SHARPNESS = 10.0  # far above any that is fitted
_UNUSED_WEIGHT = 7  # its place in the longer fits for commands that 725b5e8 stored
_MAX_BYTES = 256 << 20
_METADATA_SIZE_AT = 20


def message(status: int) -> str:
    return str(ffi.string(lib.sylspot_message(status)).decode())


def check_status(status: int) -> None:
    if status:
        raise SylspotError(message(status))


def aligned_bytes(size: int) -> NDArray[np.uint8]:
    block = np.zeros(size + lib.SYL_ALIGNMENT, np.uint8)
    return block[-block.ctypes.data % lib.SYL_ALIGNMENT :][:size]


def _pairs(stored: dict[str, Any]) -> dict[str, list[float]]:
    pairs = {name: [float(first), float(second)] for name, (first, second) in stored.items()}
    check_weights(np.reshape(list(pairs.values()), (-1, 2)), len(pairs), 2)
    return pairs


def _command_fit(stored: dict[str, Any]) -> dict[str, Any]:
    sharpness, weights = float(stored["sharpness"]), tuple(map(float, stored["weights"]))
    if len(weights) == lib.SYL_REFUSAL_FEATURES + 1:
        weights = weights[:_UNUSED_WEIGHT] + weights[_UNUSED_WEIGHT + 1 :]
    check_weights(weights, lib.SYL_REFUSAL_FEATURES)
    if not 0 < sharpness <= _MOST_SHARPNESS:
        raise ValueError("no sharpness of a confidence")
    return {"sharpness": sharpness, "weights": weights}


def _locate(given: str | os.PathLike[str] | None) -> Path:
    if given is None:
        return SHIPPED
    # A file of that name wins. A folder does not, since an export may well be called so.
    if given == "small" and (Path(given).is_dir() or not os.path.lexists(given)):
        return SMALL
    return Path(given)


class Model:
    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = _locate(path)
        self.is_shipped = self.path in (SHIPPED, SMALL)
        try:
            size = self.path.stat().st_size
            self.data = aligned_bytes(size if size <= _MAX_BYTES else 0)
            with self.path.open("rb") as file:
                file.readinto(self.data.data)
        except OSError as error:
            raise SylspotError(
                f'{self.path}: {error.strerror}. Give the path of a model file, or "small".'
            ) from error
        self.view = ffi.new("sylspot_model *")
        if status := lib.sylspot_load(self.view, ffi.from_buffer(self.data), len(self.data)):
            raise SylspotError(f"{self.path}: {message(status)}")
        (size,) = struct.unpack_from("<I", self.data.data, _METADATA_SIZE_AT)
        try:
            self._read(json.loads(self.data[len(self.data) - size :].tobytes()))
            self._check()
        except DAMAGE as error:
            raise SylspotError(f"{self.path}: {message(lib.SYLSPOT_DAMAGED_MODEL)}") from error

    def _read(self, metadata: dict[str, Any]) -> None:
        self.metadata = metadata
        self.outputs = {name: index for index, name in enumerate(metadata["outputs"])}
        heard = (str(name) for name in self.outputs if str(name).startswith(HEARD_PREFIX))
        self.heard = [name.removeprefix(HEARD_PREFIX) for name in heard]  # languages, or none
        self.priors = {name: float(prior) for name, prior in metadata["priors"].items()}
        self.curves = _pairs(metadata["false_alarm_curves"])
        self.durations = _pairs(metadata.get("durations", {}))
        self.calibrations = {
            language: Calibration(stored)
            for language, stored in metadata.get("calibrations", {}).items()
        }
        fits = metadata.get("commands", {})
        self.command_fits = {language: _command_fit(stored) for language, stored in fits.items()}

    def _check(self) -> None:
        """The core trusts the outputs' places. A later release's language is never used."""
        names, known = self.metadata["outputs"], self.curves.keys() & LANGUAGES.keys()
        if not len(names) == len(self.outputs) <= self.view.outputs:
            raise ValueError("not one name for each output")
        if not all(isinstance(name, str) for name in names):
            raise ValueError("a name is no text")
        for run in (OUTPUTS[:TONES], *(OUTPUTS[span(language)] for language in known)):
            if tuple(names[self.outputs[run[0]] :][: len(run)]) != run:
                raise ValueError("a group of outputs is out of order")
            if any(self.priors[name] < _LEAST_PRIOR for name in run if not name.endswith(BLANK)):
                raise ValueError("a unit is impossible")
        places = [self.outputs[HEARD_PREFIX + name] for name in self.heard]
        if places and not places[-1] - places[0] + 1 == len(places) <= lib.SYL_MAX_HEARD:
            raise ValueError("the languages that it tells are not in one run")
        totals = defaultdict[tuple[str, bool], float](float)
        for name, prior in self.priors.items():
            totals[name.partition(":")[0], " " in name] += prior if prior >= 0 else math.inf
        if max(totals.values()) > _MOST_TOTAL:
            raise ValueError("the priors are no shares")
        for language in self.calibrations.keys() & LANGUAGES.keys():
            self.calibrations[language].check(language)
