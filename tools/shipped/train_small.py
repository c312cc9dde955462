"""Distils a model for microcontrollers from the shipped one, into WORK/trained.model.

python -m tools.shipped.train_small --data DATA --work WORK

It stops and resumes as `sylspot train` does.
"""

import argparse
from pathlib import Path

from sylspot._acoustic.model import SHIPPED
from sylspot._lang.inventory import OUTPUTS
from sylspot_export.pipeline import Distillation, train
from sylspot_export.training.network import Shape
from tools.common.running import run_tool
from tools.common.tasks import RECIPE

# The most that fits in 900 KB of flash and 128 KB of RAM, with the core and 10 keywords.
SMALL = Shape(len(OUTPUTS), channels=16, width=128, hidden=256, blocks=10, taps=5)
_RATE = 0.002
_EMPHASIS = {"zh": 2.2}  # as much Mandarin as English, since it loses more by the smaller size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True, help="not that of another run")
    parser.add_argument("--recipe", type=Path, default=RECIPE)
    parser.add_argument("--teacher", type=Path, default=SHIPPED)
    parser.add_argument("--minutes", type=float, default=240)
    parser.add_argument("--init", help="an unfinished model to go on from")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    train(
        options.recipe,
        options.data,
        options.work,
        options.minutes,
        _RATE,
        options.init,
        options.workers,
        distillation=Distillation(options.teacher, SMALL, _EMPHASIS),
    )


if __name__ == "__main__":
    run_tool(main)
