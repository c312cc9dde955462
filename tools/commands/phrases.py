"""Real speech for each way in which a command can be mistaken, cut from read English sentences.

No corpus has many people saying "and lock the door". But many say "and" before a word that can take
un-, so each phrase gets a small grammar of its own, in which the mistake would be an action.
"""

import random
import re
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
import torch

from sylspot._acoustic.frontend import RATE
from sylspot._acoustic.model import Model
from sylspot._acoustic.network import hear
from sylspot._audio.convert import Samples
from sylspot._lang import en
from sylspot._lang.en_parts import WEAK_WORDS
from sylspot._lang.numerals import cardinal
from sylspot_export.corpora.layouts import Clip
from sylspot_export.training.align import best_path
from sylspot_export.training.cache import Utterance
from sylspot_export.training.cuts import find_cuts
from sylspot_export.training.labels import label_scores, label_words
from tools.commands.orders import speech_span
from tools.common.measure import audio

_WORDS = 3  # in a command
_TENS = {cardinal(number, "en"): number for number in (*range(13, 20), *range(30, 100, 10))}
_BEEP_HZ, _BEEP_SECONDS = (500, 2000), 0.25


class Sentence:
    def __init__(self, clip: Clip, model: Model) -> None:
        self.clip, self._model = clip, model
        self.words: list[str] = re.findall(r"\w+(?:'\w+)*", clip.text.lower().replace("’", "'"))

    @cached_property
    def _cut(self) -> tuple[Samples, list[int]]:
        samples, words = self.clip.cut(audio(self.clip.path)), label_words(self.clip.text, "en")
        logits = hear(self._model, samples, rests=False).logits[self._model.view.lookahead :]
        scores = label_scores(torch.from_numpy(logits), "en").numpy()
        frames, _ = best_path(scores, [label for word in words for label in word])
        return samples, find_cuts(Utterance(samples, words, "en", "", "", 1, False, 1), frames)

    def sound(self, first: int, count: int = _WORDS) -> Samples:
        samples, cuts = self._cut
        return samples[cuts[first] : cuts[first + count]]

    def text(self, first: int, count: int = _WORDS) -> str:
        return " ".join(self.words[first : first + count])


class Trial(NamedTuple):
    templates: list[str]
    samples: Samples
    said: list[str]  # the texts of the commands that it should give
    wake_word: str | None = None


def _joined(*parts: Samples | float) -> Samples:
    """A number is so many seconds of quiet. The sounds beside it lose their own."""
    sounds = (
        np.zeros(int(part * RATE), np.int16) if isinstance(part, float) else part[speech_span(part)]
        for part in parts
    )
    return np.concatenate(list(sounds))


def _is_verb(word: str) -> bool:
    stem = word.removesuffix("e")
    return len(word) > 3 and bool(en.look_up(f"{stem}ed") and en.look_up(f"{stem}ing"))


def _verb_of(word: str) -> str | None:
    stem = re.sub("(ed|ing)$", "", word)
    verbs = [verb for verb in (stem, f"{stem}e") if en.look_up(verb) and _is_verb(verb)]
    return verbs[0] if verbs and stem != word else None


def _takes_un(word: str) -> bool:
    return len(word) > 3 and bool(en.look_up(f"un{word}"))


def _has_un(word: str) -> bool:
    return word.startswith("un") and not word.startswith(("uni", "under")) and _takes_un(word[2:])


class Phrases:
    """Each public method gives the trials of one kind."""

    def __init__(self, clips: list[Clip], model: Model) -> None:
        every = (Sentence(clip, model) for clip in clips)
        self._sentences = [s for s in every if all(map(en.look_up, s.words))]

    def _find(
        self, suits: Callable[[list[str], int], object], before: int = 0, words: int = _WORDS
    ) -> Iterator[tuple[Sentence, int]]:
        """A place in each sentence that has one, with so many words before it and from it on."""
        for sentence in self._sentences:
            for at in range(before, len(sentence.words) - words + 1):
                if sentence.words[at + words - 1] not in WEAK_WORDS and suits(sentence.words, at):
                    yield sentence, at
                    break

    def _verbs(self, words: int = _WORDS) -> Iterator[tuple[Sentence, int]]:
        return self._find(lambda said, at: _is_verb(said[at]), words=words)

    def _with_aside(self, aside: str) -> Iterator[tuple[Samples, Sentence, int]]:
        """A command, and the sound of other words by the same speaker."""
        own = aside.split()
        places = self._find(lambda said, at: said[at : at + len(own)] == own, words=len(own) + 1)
        sources = {sentence.clip.speaker: (sentence, at) for sentence, at in places}
        for sentence, at in self._verbs():
            if source := sources.get(sentence.clip.speaker):
                yield source[0].sound(source[1], len(own)), sentence, at

    def plain(self) -> Iterator[Trial]:
        for sentence, at in self._verbs():
            yield Trial([sentence.text(at)], sentence.sound(at), [sentence.text(at)])

    def other_form(self) -> Iterator[Trial]:
        for sentence, at in self._find(lambda said, at: _verb_of(said[at])):
            command = f"{_verb_of(sentence.words[at])} {sentence.text(at + 1, _WORDS - 1)}"
            yield Trial([command], sentence.sound(at), [])

    def prefix(self) -> Iterator[Trial]:
        for sentence, at in self._find(lambda said, at: _has_un(said[at])):
            text = sentence.text(at)
            yield Trial([text, text[2:]], sentence.sound(at), [text])

    def conjunction(self) -> Iterator[Trial]:
        places = self._find(lambda said, at: said[at - 1] == "and" and _takes_un(said[at]), 1)
        for sentence, at in places:
            text = sentence.text(at)
            yield Trial([text, f"un{text}"], sentence.sound(at - 1, _WORDS + 1), [text])

    def _after_wake_word(self, sentence: Sentence, at: int, plain: str) -> Trial:
        sound = sentence.sound(at - 2, _WORDS + 2)
        return Trial([plain, f"un{plain}"], sound, [sentence.text(at)], sentence.text(at - 2, 2))

    def wake_word_like_prefix(self) -> Iterator[Trial]:
        def suits(said: list[str], at: int) -> bool:
            return bool(re.search("[aeiou]n$", said[at - 1])) and _takes_un(said[at])

        for sentence, at in self._find(suits, 2):
            yield self._after_wake_word(sentence, at, sentence.text(at))

    def prefix_after_wake_word(self) -> Iterator[Trial]:
        for sentence, at in self._find(lambda said, at: _has_un(said[at]), 2):
            yield self._after_wake_word(sentence, at, sentence.text(at)[2:])

    def _numbers(self, is_listed: bool) -> Iterator[Trial]:
        for sentence, at in self._find(lambda said, at: said[at] in _TENS, 1, 2):
            before, word, after = sentence.words[at - 1 : at + 2]
            numbers = "1..99" if is_listed else "1..19" if _TENS[word] > 19 else "20..99"
            said = [f"{before} {_TENS[word]} {after}"] if is_listed else []
            yield Trial([f"{before} {{{numbers}:n}} {after}"], sentence.sound(at - 1), said)

    def number(self) -> Iterator[Trial]:
        return self._numbers(is_listed=True)

    def number_out_of_range(self) -> Iterator[Trial]:
        return self._numbers(is_listed=False)

    def pause(self) -> Iterator[Trial]:
        for sentence, at in self._verbs(_WORDS + 2):
            sound = _joined(sentence.sound(at), 0.8, sentence.sound(at + _WORDS, 2))
            template = f"{sentence.text(at)} [{sentence.text(at + _WORDS, 2)}]"
            yield Trial([template], sound, [sentence.text(at, _WORDS + 2)])

    def two_commands(self) -> Iterator[Trial]:
        places = self._find(lambda said, at: said[at + _WORDS] == "and", words=2 * _WORDS + 1)
        for sentence, at in places:
            both = [sentence.text(at), sentence.text(at + _WORDS + 1)]
            yield Trial(both, sentence.sound(at, 2 * _WORDS + 1), both)

    def forbidden(self) -> Iterator[Trial]:
        for aside, sentence, at in self._with_aside("do not"):
            yield Trial([sentence.text(at)], _joined(aside, 1.5, sentence.sound(at)), [])

    def taken_back(self) -> Iterator[Trial]:
        for aside, sentence, at in self._with_aside("no"):
            yield Trial([sentence.text(at)], _joined(sentence.sound(at), 0.5, aside), [])

    def followed(self) -> Iterator[Trial]:
        for sentence, at in self._verbs(_WORDS + 2):
            sound = _joined(sentence.sound(at), 0.6, sentence.sound(at + _WORDS, 2))
            yield Trial([sentence.text(at)], sound, [sentence.text(at)])

    def beep(self) -> Iterator[Trial]:
        rng, times = random.Random(0), np.arange(int(_BEEP_SECONDS * RATE)) / RATE
        for trial in self.plain():
            wave = np.sin(2 * np.pi * rng.uniform(*_BEEP_HZ) * times) * 2 * trial.samples.std()
            yield trial._replace(samples=_joined(wave.astype(np.int16), 0.3, trial.samples))

    def by_kind(self, most: int) -> Iterator[tuple[str, list[Trial]]]:
        for name, trials in {
            "A command alone": self.plain(),
            "Another form of its verb": self.other_form(),
            'A command with "un-", beside one without': self.prefix(),
            '"And" before the one without': self.conjunction(),
            'A wake word that ends like "un-" before it': self.wake_word_like_prefix(),
            'A wake word before the one with "un-"': self.prefix_after_wake_word(),
            "13 to 19, or 30 to 90, in a range with both": self.number(),
            "The same, in a range that lacks it": self.number_out_of_range(),
            'Two commands, joined by "and"': self.two_commands(),
            "A pause of 0.8 s where it could end (spliced)": self.pause(),
            '"Do not", 1.5 s, a command (spliced)': self.forbidden(),
            'A command, 0.5 s, "no" (spliced)': self.taken_back(),
            "A command, 0.6 s, other words (spliced)": self.followed(),
            "A synthetic beep, then a command (spliced)": self.beep(),
        }.items():
            yield name, list(islice(trials, most))
