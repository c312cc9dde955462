"""A model file: checked by the core, with the metadata that keyword lists are compiled against."""

import json
import os
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sylspot._calibration import Calibration
from sylspot._core import ffi, lib
from sylspot._errors import SylspotError

SHIPPED = Path(__file__).parent / "_data" / "shipped.model"

_MAX_BYTES = 256 << 20
_METADATA_SIZE_AT = 20


def message(status: int) -> str:
    return str(ffi.string(lib.sylspot_message(status)).decode())


def aligned_bytes(size: int) -> NDArray[np.uint8]:
    block = np.zeros(size + lib.SYL_ALIGNMENT, np.uint8)
    return block[-block.ctypes.data % lib.SYL_ALIGNMENT :][:size]


class Model:
    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = SHIPPED if path is None else Path(path)
        try:
            size = self.path.stat().st_size
            self.data = aligned_bytes(size if size <= _MAX_BYTES else 0)
            with self.path.open("rb") as file:
                file.readinto(self.data.data)
        except OSError as error:
            raise SylspotError(
                f"{self.path}: {error.strerror}. Give the path of a model file."
            ) from error
        self.view = ffi.new("sylspot_model *")
        if status := lib.sylspot_load(self.view, ffi.from_buffer(self.data), len(self.data)):
            raise SylspotError(f"{self.path}: {message(status)}")
        (size,) = struct.unpack_from("<I", self.data.data, _METADATA_SIZE_AT)
        try:
            self.metadata: dict[str, Any] = json.loads(self.data[len(self.data) - size :].tobytes())
            self.outputs = {name: index for index, name in enumerate(self.metadata["outputs"])}
            self.priors: dict[str, float] = dict(self.metadata["priors"])
            self.curves: dict[str, list[float]] = self.metadata["false_alarm_curves"]
            self.durations: dict[str, list[float]] = self.metadata.get("durations", {})
            self.calibrations = {
                language: Calibration(stored)
                for language, stored in self.metadata.get("calibrations", {}).items()
            }
            if len(self.outputs) > self.view.outputs:
                raise ValueError("more names than outputs")
        except (ValueError, KeyError, TypeError, AttributeError, zlib.error) as error:
            raise SylspotError(f"{self.path}: {message(lib.SYLSPOT_DAMAGED_MODEL)}") from error
