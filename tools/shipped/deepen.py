"""Gives a model two of each block after its look-ahead, for training to go on from.

python -m tools.shipped.deepen IN.model OUT.model
"""

import argparse
from dataclasses import replace
from pathlib import Path

from sylspot._acoustic.model import Model
from sylspot._core import lib
from sylspot._errors import SylspotError
from sylspot_export.training.model_file import read_network, write_model
from sylspot_export.training.network import Network
from tools.common.running import run_tool


def deepened(network: Network) -> Network:
    """Each of a pair adds half of the update, so the scores hardly change."""
    shape, blocks = network.shape, network.layers()
    sources = blocks[: shape.lookahead] + [b for b in blocks[shape.lookahead :] for _ in range(2)]
    if len(sources) > lib.SYL_MAX_BLOCKS:
        raise SylspotError(
            f"it would have {len(sources)} blocks. The core takes {lib.SYL_MAX_BLOCKS}."
        )
    deeper = Network(replace(shape, blocks=len(sources)))
    deeper.load_state_dict(network.state_dict(), strict=False)
    for block, source in zip(deeper.layers(), sources, strict=True):
        block.load_state_dict(source.state_dict())
        if not block.delay:
            for weights in block.down.parameters():
                weights.data /= 2
    return deeper


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("out", type=Path)
    options = parser.parse_args()
    model = Model(options.model)
    write_model(deepened(read_network(model)), model.metadata, options.out)


if __name__ == "__main__":
    run_tool(main)
