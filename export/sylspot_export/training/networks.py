"""What training needs of either kind of network: the streaming one, and the large one."""

from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from sylspot._acoustic.model import Model
from sylspot._errors import SylspotError
from sylspot._lang.inventory import OUTPUTS
from sylspot_export.training.encoder import Encoder
from sylspot_export.training.encoder_file import read_encoder, write_encoder
from sylspot_export.training.model_file import core_can_run, read_network, write_model
from sylspot_export.training.network import Network, Shape
from sylspot_export.training.new_languages import with_all_outputs

AnyNetwork = Network | Encoder

_ENCODER_SUFFIX = ".onnx"


class Stored(NamedTuple):
    network: AnyNetwork
    metadata: dict[str, Any]
    model: Model | None  # a streaming network's


def new_network(sizes: dict[str, int]) -> Network:
    parts = [field.name for field in fields(Shape) if field.name != "outputs"]
    if unknown := sizes.keys() - parts:
        raise SylspotError(f'"{min(unknown)}" is no part of a shape. Use: {", ".join(parts)}.')
    network = Network(Shape(len(OUTPUTS), **sizes))
    if not core_can_run(network):
        raise SylspotError(
            f"the core cannot run a network of the shape {sizes}. docs/training.md has its limits."
        )
    return network


def read_stored(name: str) -> Stored:
    """`name` is a file, "shipped" or "small"."""
    if name.endswith(_ENCODER_SUFFIX):
        encoder, metadata = read_encoder(Path(name))
        if tuple(metadata["outputs"]) == OUTPUTS:
            return Stored(encoder, metadata, None)
    else:
        model = Model(None if name == "shipped" else name)
        if model.outputs.keys() <= set(OUTPUTS):
            network = with_all_outputs(read_network(model), list(model.outputs))
            return Stored(network, model.metadata, model)
    raise SylspotError(f"{name}: its units differ from this release's. Give another model.")


def write_stored(network: AnyNetwork, metadata: dict[str, Any], stem: Path) -> Path:
    """Returns the file, whose suffix depends on the kind."""
    if isinstance(network, Encoder):
        write_encoder(network, metadata, path := stem.with_suffix(_ENCODER_SUFFIX))
    else:
        write_model(network, metadata, path := stem.with_suffix(".model"))
    return path
