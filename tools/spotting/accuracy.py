"""What is ranked first and what is found, inside sentences and said alone, by keyword length."""

from pathlib import Path

from sylspot._lang.reading import read
from tools.common import tasks
from tools.common.measure import (
    CachedNetwork,
    Contest,
    Listener,
    false_alarms,
    found,
    header,
    playable,
    row,
    share,
)

_LENGTHS = ((1, 1), (2, 2), (3, 4), (5, 8), (9, 20))
_ENGLISH_CLIPS, _ENGLISH_LIST = 400, 500


def _measure(network: CachedNetwork, contest: Contest) -> None:
    name, task, other_speech, rate = contest
    ranked = Listener(network.model, task, top=10).hits(network, task.trials)
    columns = [found(task.trials, [some[:top] for some in ranked]) for top in (1, 10)]
    alarms = []
    for asked in (1, rate):
        listener = Listener(network.model, task, asked)
        columns.append(found(task.trials, listener.hits(network, task.trials)))
        alarms.append(str(false_alarms(other_speech, listener.hits(network, other_speech))))

    def report(title: str, chosen: list[int], notes: list[str]) -> None:
        first, ten, default, asked = (share([column[at] for at in chosen]) for column in columns)
        ten = ten if len(task.keywords) > 100 else ""
        row(title, len(chosen), first, ten, default, notes[0], notes[1], asked, notes[2])

    report(name, list(range(len(task.trials))), [alarms[0], str(rate), alarms[1]])
    lengths = [len(read(trial.keyword or "", task.language)[0]) for trial in task.trials]
    for least, most in _LENGTHS:
        chosen = [at for at, length in enumerate(lengths) if least <= length <= most]
        if 0 < len(chosen) < len(lengths):
            report(f"- of {least}" + f" to {most}" * (most > least), chosen, [""] * 3)


def compare_tasks(
    network: CachedNetwork, contests: list[Contest], data: Path, voices: Path
) -> None:
    sentences, words, wake = contests
    english = tasks.librispeech_test(data)
    others = [clip.text for clip in tasks.split_clips(data, "en")["train"]]
    spoken = english[:: len(english) // _ENGLISH_CLIPS]
    phrases = playable(tasks.sentence_task(spoken, others, "en", 8, _ENGLISH_LIST))
    accented = playable(tasks.voices_task(voices, "words", "en"))
    header(
        *("Task, and syllables", "Clips", "First", "Top 10", "Found at the default"),
        *("False alarms an hour", "Asked", "Found", "False alarms an hour"),
    )
    for contest in (
        sentences,
        Contest("500 English phrases in sentences", phrases, phrases.trials, 8),
        words,
        wake._replace(rate=0.1),
        Contest("8 English words by Mandarin speakers", accented, wake.other_speech, 12),
    ):
        _measure(network, contest)
