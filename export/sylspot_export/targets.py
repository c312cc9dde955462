"""`sylspot export`: none of it needs torch."""

from pathlib import Path

from sylspot._errors import SylspotError
from sylspot._list_file import MAGIC
from sylspot._model import Model
from sylspot._onnx import MISSING
from sylspot._search import Search
from sylspot_export.c_tables import write_tables
from sylspot_export.web import write_page


def write_list(search: Search, path: Path) -> None:
    if path.exists():
        with path.open("rb") as file:
            if file.read(len(MAGIC)) not in (MAGIC, b""):
                raise SylspotError(f"{path}: another file has that name. Give a new one.")
    search.save(path)


def write_c(search: Search, folder: Path) -> None:
    if any(folder.glob("*.[ch]")) and not (folder / "sylspot.h").exists():
        raise SylspotError(f"{folder}: its C files might be overwritten. Give a new folder.")
    write_tables(search, folder)


def write_web(search: Search, folder: Path) -> None:
    if any(folder.glob("*.[hcj]*")) and not (folder / "sylspot.wasm").exists():
        raise SylspotError(f"{folder}: its files might be overwritten. Give a new folder.")
    write_page(search, folder)


def write_onnx(model: Model, folder: Path) -> None:
    try:
        from sylspot_export.onnx_graph import build_graph
    except ModuleNotFoundError as error:
        raise SylspotError(MISSING.format(error.name)) from error
    folder.mkdir(parents=True, exist_ok=True)
    for name, quantized in (("float", False), ("int8", True)):
        graph = build_graph(model, quantized)
        (folder / f"network-{name}.onnx").write_bytes(graph.SerializeToString())
