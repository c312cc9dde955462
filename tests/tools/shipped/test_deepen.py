from dataclasses import replace

import pytest

from support import MODEL, SAMPLE
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import hear
from sylspot._audio.files import read_audio
from sylspot._errors import SylspotError
from sylspot_export.training.model_file import read_network, write_model
from sylspot_export.training.network import Network
from tools.shipped.deepen import deepened


def test_a_deepened_model_hears_nearly_the_same_units(tmp_path):
    write_model(deepened(read_network(MODEL)), MODEL.metadata, tmp_path / "deeper.model")
    deeper, samples = Model(tmp_path / "deeper.model"), read_audio(SAMPLE)
    assert deeper.view.blocks == 2 * MODEL.view.blocks - MODEL.view.lookahead
    english = [at for name, at in MODEL.outputs.items() if name.startswith("en:")]
    before, after = (hear(m, samples).logits[:, english].argmax(1) for m in (MODEL, deeper))
    is_unit = before > 0
    assert is_unit.sum() > 20
    assert (before == after)[is_unit].mean() > 0.8 and (before == after).mean() > 0.9


def test_more_blocks_than_the_core_takes_are_refused():
    with pytest.raises(SylspotError, match="34 blocks"):
        deepened(Network(replace(read_network(MODEL).shape, blocks=20)))
