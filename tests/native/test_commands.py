"""The search for commands, on generated speech."""

from dataclasses import replace

import numpy as np
import pytest

from commanding import commands_in, grammar_of, heard, said
from support import MODEL, speak
from sylspot._acoustic.model import Model
from sylspot._core import lib
from sylspot._grammar.compiling import compile_commands
from sylspot._grammar.tuning import command_tuning
from sylspot_export.training.model_file import read_network, write_model
from tools.commands.replay import CommandReplay

DOORS = grammar_of(
    [
        "[un]lock the (front|back) door @Door",
        "set a timer for {1..60:n} minutes [in the hall] @Timer",
    ]
)


@pytest.mark.parametrize(
    "speech",
    [
        ["don't unlock the front door"],
        ["don't", 20, "unlock the front door"],
        ["unlock the front door tomorrow"],
        ["unlock the garage door"],
        ["unlock the front"],
        ["the front door"],
        ["set a timer for ninety minutes"],
        ["set a timer for ten minutes in the"],
        ["what a lovely morning"],
        [50],
    ],
    ids=str,
)
def test_anything_but_a_whole_command_gives_nothing(speech):
    assert heard(DOORS, *speech) == []


def test_a_reduced_the_does_not_count_against_the_word_before_it():
    grammar = grammar_of(["turn (on|off) [the] light"])
    assert heard(grammar, "turn off a light") == [("turn off the light", {})]


def test_a_model_s_own_fit_judges_commands_in_that_language_alone(tmp_path):
    trusting = {"sharpness": 1, "weights": [-30] + [0] * (lib.SYL_REFUSAL_FEATURES - 1)}
    for language, count in (("en", 1), ("zh", 0)):
        fits = MODEL.command_fits | {language: trusting}
        write_model(read_network(MODEL), MODEL.metadata | {"commands": fits}, tmp_path / language)
        grammar = compile_commands(["unlock the front door"], Model(tmp_path / language))
        engine = CommandReplay(grammar, command_tuning(grammar.model, "en"))
        assert len(engine.decode(said("unlock the barn door", 50))) == count
        assert (grammar.table.tuning.sharpness == 1) == (language == "en")


@pytest.mark.parametrize(("lead", "capped"), [(3, 6), (9, 8)])
def test_a_part_s_capped_loss_counts_at_most_four_nats_of_a_frame(lead, capped):
    speech = said("lock the front door", 50)
    for unit, rival in (("en:F", "en:S"), ("en:N", "en:M")):
        own = speech.logits[:, MODEL.outputs[unit]]
        speech.logits[own.argmax(), MODEL.outputs[rival]] = own.max() + lead
    trusting = replace(command_tuning(MODEL, "en"), weights=(-30.0,))
    (found,) = CommandReplay(DOORS, trusting).decode(speech)
    assert found.parts["loss"].tolist() == [0, 0, 0, 2 * lead, 0]
    assert found.parts["capped"].tolist() == [0, 0, 0, capped, 0]
    assert found.features()[0, lib.SYL_REFUSAL_CAPPED] == capped / 4


def test_commands_follow_each_other_and_other_speech():
    speech = [
        "lock the back door",
        16,
        "unlock the front door",
        16,
        "thank you",
        40,
        "lock the front door",
    ]
    assert [text for text, _ in heard(DOORS, *speech)] == [speech[0], speech[2], speech[6]]


def test_half_of_a_command_is_waited_for_and_a_whole_one_only_briefly():
    assert heard(DOORS, "set a timer for", 24, "ten minutes", 8, "in the hall") == [
        ("set a timer for 10 minutes in the hall", {"n": 10})
    ]
    replay = CommandReplay(DOORS, command_tuning(DOORS.model, "en"))
    (found,) = replay.decode(said("lock the back door", 50))
    assert 0.2 <= found.command.start <= 0.28
    assert 0.5 < found.frame * 0.04 - found.command.end <= 0.7  # "never mind" may come for 0.5 s


@pytest.mark.parametrize(
    ("template", "text", "doubts"),
    [
        ("wait {1..60:n} hours @Wait", "wait thirteen hours", {"N": "-", "T": "D"}),
        ("switch (on|off) the light", "switch on the light", {"N": "F", "AA": "AO"}),
    ],
)
def test_two_commands_that_fit_alike_give_none_and_halve_the_confidence(template, text, doubts):
    grammar, speech = grammar_of([template]), said(text)
    (sure,) = commands_in(grammar, speech)
    for phone, other in doubts.items():
        own, rival = (speech.logits[:, MODEL.outputs[f"en:{name}"]] for name in (phone, other))
        np.maximum(own, rival, out=rival)
    (unsure,) = commands_in(grammar, speech, min_confidence=0)
    assert commands_in(grammar, speech) == []
    assert sure.confidence > 0.95 and 0.4 < unsure.confidence < 0.6


def test_the_longest_command_survives_a_small_beam():
    words = "red green blue white black".split()
    text = " ".join(words[at * at % 5] for at in range(60))
    grammar = grammar_of([f"({'|'.join(words)}) " * 60])
    assert [c.text for c in commands_in(grammar, said(text), max_hypotheses=4, beam=60)] == [text]


def test_endless_babble_gives_nothing_and_the_next_command_is_heard():
    speech = speak(*["lock the front"] * 80, 40, "lock the back door", noise=1.5)
    assert [c.text for c in commands_in(DOORS, speech)] == ["lock the back door"]
    speech.logits[:200] = np.nan
    assert [c.text for c in commands_in(DOORS, speech)] == ["lock the back door"]


def test_a_command_is_heard_whenever_it_comes_in_noise_that_never_ends():
    """The search gives an utterance up after 750 frames, and must not count noise as one."""
    for before in range(700, 790, 10):
        speech = said(before, "lock the back door", 40)
        speech.logits[:, MODEL.outputs["en:-"]] -= 8  # the network is never sure of silence
        assert [command.text for command in commands_in(DOORS, speech)] == ["lock the back door"]
