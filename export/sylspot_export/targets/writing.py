"""`sylspot export`: it needs no torch, and overwrites nothing but what it wrote itself."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Collection
from pathlib import Path

from sylspot._acoustic.model import Model
from sylspot._compiler.list_file import MAGIC
from sylspot._errors import MissingExtra, SylspotError
from sylspot._replacing import replacing
from sylspot._signals import before_dying, postponing
from sylspot._spotting.engine import SpottingEngine

_RECORD = ".sylspot-export"  # the digests of the files that exports wrote here


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def write_list(engine: SpottingEngine, path: Path) -> None:
    with replacing(path, lambda start: start.startswith(MAGIC)) as draft:
        engine.save(draft)


def _leftovers(folder: Path, files: Collection[Path], recorded: list[str]) -> list[Path]:
    """The sources for commands, if this export has none. They would be built with the rest."""
    cores = (folder / file.parent for file in files if file.name == "tables.c")
    found = (path for core in cores for path in core.glob("command_*.[ch]"))
    return [p for p in found if p.relative_to(folder) not in files and _digest(p) in recorded]


def write_folder(write: Callable[[Path], None], folder: Path) -> None:
    """Nothing in the folder is replaced until every file is on its disk."""
    if folder.exists() and not folder.is_dir():
        raise SylspotError(f"{folder}: it is a file. Give a folder.")
    record = folder / _RECORD
    recorded = record.read_text(errors="replace").split() if record.exists() else []
    with tempfile.TemporaryDirectory() as name:
        write(fresh := Path(name))
        digests = {p.relative_to(fresh): _digest(p) for p in sorted(fresh.rglob("*.*"))}
        for file, digest in digests.items():
            if (folder / file).exists() and _digest(folder / file) not in (digest, *recorded):
                raise SylspotError(
                    f"{folder / file}: it would be overwritten, and no export wrote it so. "
                    "Rename it, or give another folder."
                )
        (fresh / _RECORD).write_text("\n".join(dict.fromkeys([*recorded, *digests.values()])))
        # The record comes first, so that after a power cut it knows the files of both exports.
        _replace_all(fresh, [Path(_RECORD), *digests], folder)
    for path in _leftovers(folder, digests, recorded):
        path.unlink()


def _replace_all(source: Path, files: list[Path], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    drafts = tempfile.TemporaryDirectory(prefix=".sylspot-", dir=folder)
    with drafts, before_dying(drafts.cleanup, "SIGTERM", "SIGHUP"):
        # Drafts have no suffix, so that no build takes one that a crash has left for a source.
        moves = {Path(drafts.name, str(at)): file for at, file in enumerate(files)}
        for draft, file in moves.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as out:
                out.write((source / file).read_bytes())
                out.flush()
                os.fsync(out.fileno())
        with postponing("SIGINT", "SIGTERM", "SIGHUP"):
            for draft, file in moves.items():
                draft.replace(folder / file)


def write_onnx(model: Model, folder: Path) -> None:
    try:
        from sylspot._acoustic.onnx_graph import build_graph
    except ModuleNotFoundError as error:
        raise MissingExtra("ONNX", "onnx") from error
    for name, quantized in (("float", False), ("int8", True)):
        graph = build_graph(model, quantized)
        (folder / f"network-{name}.onnx").write_bytes(graph.SerializeToString())
