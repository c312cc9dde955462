"""Trains the gate on the recipe's training speech and noise, in about 8 minutes of one core.

python -m tools.shipped.train_gate --data DATA --work WORK native/network/gate_weights.c
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional as F
from tqdm import trange

from sylspot._acoustic.frontend import BANDS
from sylspot_export.corpora.recipe import read_recipe
from sylspot_export.pipeline import load_utterances
from sylspot_export.training.cache import prepare_corpus
from sylspot_export.training.surroundings import load_surroundings
from tools.common.running import run_tool
from tools.common.tasks import RECIPE
from tools.shipped.gate.network import Gate, gate_inputs
from tools.shipped.gate.scenes import FRAMES, UNSCORED, Scenes

_SCENES, _DRAWN_AT_ONCE = 12_000, 200
_EPOCHS, _BATCH, _RATE = 10, 32, 5e-3


def _draw(scenes: Scenes) -> tuple[Tensor, Tensor]:
    inputs, labels = [], []
    for _ in trange(_SCENES // _DRAWN_AT_ONCE, desc="scenes", disable=None):
        rows, truths = zip(*(scenes.draw() for _ in range(_DRAWN_AT_ONCE)), strict=True)
        halves = np.reshape(rows, (-1, FRAMES, 2, 2, BANDS)).mean(3)
        inputs.append(gate_inputs(torch.from_numpy(halves)).half())
        labels.append(torch.from_numpy(np.stack(truths)))
    return torch.cat(inputs), torch.cat(labels)


def train(inputs: Tensor, labels: Tensor) -> Gate:
    torch.manual_seed(0)
    gate, steps = Gate(), len(inputs) // _BATCH
    optimizer = torch.optim.AdamW(gate.parameters(), weight_decay=0.05, fused=True)
    rates = torch.optim.lr_scheduler.OneCycleLR(optimizer, _RATE, _EPOCHS * steps, pct_start=0.1)
    for _ in trange(_EPOCHS, desc="epochs", disable=None):
        for rows in torch.randperm(len(inputs))[: steps * _BATCH].view(steps, _BATCH):
            # Twice as many rows of half the length run faster.
            truth = labels[rows].view(2 * _BATCH, -1)
            log_odds = gate(inputs[rows].float().view(*truth.shape, -1))
            scored = truth != UNSCORED
            optimizer.zero_grad()
            F.binary_cross_entropy_with_logits(log_odds[scored], truth[scored].float()).backward()
            torch.nn.utils.clip_grad_norm_(gate.parameters(), 1)
            optimizer.step()
            rates.step()
    return gate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True, help="as for training, for its cache")
    options = parser.parse_args()
    torch.set_num_threads(1)
    recipe = read_recipe(RECIPE, options.data.resolve())
    surroundings = load_surroundings(recipe, options.work / "cache")
    for corpus in recipe.corpora:
        prepare_corpus(corpus, options.work / "cache", workers=1)
    utterances = load_utterances(recipe, options.work)
    speech = [u.samples for u in utterances if u.split == "train" and not u.doubtful]
    gate = train(*_draw(Scenes(speech + surroundings.foreign, surroundings)))
    options.out.write_text(gate.as_c(), encoding="ascii")


if __name__ == "__main__":
    run_tool(main)
