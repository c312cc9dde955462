"""The search of one file, in a form that another process or machine can run."""

import os
import pickle
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from sylspot import __version__
from sylspot._acoustic.model import SHIPPED_FOLDER
from sylspot._audio.channels import Sound
from sylspot._audio.pcm import Layout
from sylspot._compiler.list_file import ListFile, ListOptions, as_digested
from sylspot._errors import SylspotError, SylspotWarning
from sylspot._spotting.engine import Hit, SpottingEngine

Reader = Callable[[str], Iterator[Sound]]

_STORED_LAYOUT_MODULE = "sylspot._pcm"

_lock = threading.Lock()
_thread = threading.local()


@dataclass
class Result:
    hits: list[Hit] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None


def lost(file: str) -> Result:
    cure = "Check the file, and the memory that is free."
    return Result(error=f"{file}: each worker that searched it was killed or crashed. {cure}")


class _WarningRouter:
    """Gives each thread its own warnings, which warnings.catch_warnings cannot."""

    def __init__(self) -> None:
        self._show = warnings.showwarning

    def __call__(self, message: Any, category: type[Warning], *rest: Any, **more: Any) -> None:
        if issubclass(category, SylspotWarning) and getattr(_thread, "result", None):
            _thread.result.warnings.append(str(message))
        else:
            self._show(message, category, *rest, **more)


def collect(hits: Iterable[Hit]) -> Result:
    """Runs a search to its end, and keeps what it would have told the user."""
    with _lock:
        if not isinstance(warnings.showwarning, _WarningRouter):
            warnings.showwarning = _WarningRouter()
            warnings.simplefilter("always", SylspotWarning, append=True)
    _thread.result = result = Result()
    try:
        for hit in hits:
            result.hits.append(hit)
    except SylspotError as error:
        result.error = str(error)
    finally:
        _thread.result = None
    return result


@dataclass(frozen=True)
class Task:
    """All that decides a file's hits. The list is compiled, so that no worker compiles it."""

    compiled_list: bytes
    model: str  # an absolute path, or a name in the package, wherever a worker has that
    backend: str
    top: int | None
    read: Reader
    release: tuple[str, int]  # sylspot's version, and the model's checksum

    @classmethod
    def of(cls, engine: SpottingEngine, backend: str, top: int | None, read: Reader) -> "Task":
        with tempfile.TemporaryDirectory() as folder:
            engine.save(path := Path(folder, "list"))
            compiled_list, model = path.read_bytes(), engine.compiled.model
        place = model.path.name if model.is_shipped else str(model.path.resolve())
        return cls(compiled_list, place, backend, top, read, _release(engine))

    def identity(self) -> bytes:
        """The same for two tasks that find the same hits, wherever their model lies."""
        return as_digested(self.compiled_list) + _lasting_pickle(
            (self.backend, self.top, self.read, self.release)
        )


def _lasting_pickle(settings: object) -> bytes:
    """States hold a digest of these bytes, so neither the protocol nor a module's name may vary."""

    def counted(module: str) -> bytes:
        return bytes([len(module)]) + module.encode()

    start = pickle.PROTO + bytes([4]) + pickle.FRAME
    frame = pickle.dumps(settings, protocol=4)[len(start) + 8 :]
    frame = frame.replace(counted(Layout.__module__), counted(_STORED_LAYOUT_MODULE))
    return start + len(frame).to_bytes(8, "little") + frame


def _release(engine: SpottingEngine) -> tuple[str, int]:
    return __version__, engine.compiled.model.view.checksum


@lru_cache(maxsize=2)  # so that two batches can share a cluster
def _prepare(pickled_task: bytes) -> tuple[Task, SpottingEngine]:
    task: Task = pickle.loads(pickled_task)
    source = ListFile(task.compiled_list, "the list")
    engine = SpottingEngine(source, ListOptions(), SHIPPED_FOLDER / task.model, task.backend)
    if _release(engine) != task.release:
        raise SylspotError(f"it has another sylspot or model. Install sylspot {task.release[0]}.")
    return task, engine


def work(pickled_task: bytes, folder: bytes, name: bytes) -> bytes:
    """A pickled Result. All is bytes, which Dask carries untouched whatever the file's name."""
    with _lock:
        task, engine = _prepare(pickled_task)
    file = os.fsdecode(name)
    path = os.path.join(os.fsdecode(folder), file)  # noqa: PTH118 (keeps "" and a final slash)

    def hits() -> Iterator[Hit]:
        yield from engine.run(task.read(path), task.top)

    result = collect(hits())
    result.warnings = [text.replace(path, file, 1) for text in result.warnings]
    result.error = result.error and result.error.replace(path, file, 1)
    return pickle.dumps(result)
