"""One finding, drawn: energy, boundaries, the keyword's rows of the lattice, and its path."""

import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import PurePath
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sylspot._acoustic.frontend import FRAME, HOPS, RATE
from sylspot._acoustic.structs import NAT
from sylspot._core import lib
from sylspot._explain.findings import Finding
from sylspot._explain.fonts import families_for
from sylspot._explain.listing import Listing
from sylspot._explain.spelling import spell, spell_syllable
from sylspot._explain.text import verdict
from sylspot._lang.syllable import Syllable

_SECONDS = FRAME / RATE
_FADED_LOSS = 12.0  # nats, over which a segment fades to its faintest
_ARC_HEIGHT, _NAME_CHARACTERS = 0.62, 40
_ALONG = np.linspace(0, 1, 24)
_LATTICE, _HIT, _MISS, _PAUSE = "#3b6ea5", "#1a7f37", "#d1490f", "#ececec"
_BOUNDARIES: dict[int, dict[str, Any]] = {
    lib.SYL_SOFT: {"label": "soft boundary", "color": "#999999", "lw": 0.7, "ls": ":"},
    lib.SYL_HARD: {"label": "hard", "color": "#222222", "lw": 1.0},
    lib.SYL_PHRASE: {"label": "phrase", "color": "#8250df", "lw": 1.8},
}


def draw_legend(figure: Any) -> None:
    lines = [
        *_BOUNDARIES.values(),
        {"label": "segment, darker if it fits better", "color": _LATTICE},
        {"label": "path of a hit, with its losses", "color": _HIT, "lw": 2.5},
        {"label": "of a miss", "color": _MISS, "lw": 2.5},
    ]
    handles: list[Any] = [Line2D([], [], **line) for line in lines]
    handles.insert(len(_BOUNDARIES), Patch(color=_PAUSE, label="pause"))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False)


def _legible(text: str, fallback: str) -> str:
    chosen = text if families_for(text) else fallback
    return chosen if len(chosen) <= _NAME_CHARACTERS else f"{chosen[: _NAME_CHARACTERS - 1]}…"


def _arc(row: int, start: int, end: int) -> Any:
    rise = _ARC_HEIGHT * min(1, 0.3 + (end - start) / 10) * 4 * _ALONG * (1 - _ALONG)
    return np.column_stack([(start + (end - start) * _ALONG) * _SECONDS, row - rise])


class Panel:
    def __init__(self, finding: Finding, listing: Listing) -> None:
        assert finding.path
        self._record, self._path, self._listing = finding.record, finding.path, listing
        self._stretch, self._reading = finding.path.stretch, listing.reading(finding.path.entry)
        self._origin = finding.origin
        self._first = self._stretch.first_frame
        self._end = self._first + len(self._stretch.frames)

    def draw(self, figure: Any, place: Any) -> None:
        grid = place.subgridspec(2, 1, height_ratios=[2.2, len(self._reading) + 1], hspace=0)
        energy, lattice = grid.subplots(sharex=True)
        title = self._title()
        energy.set_title(title, loc="left", family=families_for(title.replace("\n", "")), size=11)
        levels = [level for frame in self._stretch.frames for level in frame.energy_db]
        times = (self._first + np.arange(len(levels)) / HOPS) * _SECONDS
        energy.plot(times, levels, color="#444444", lw=1)
        energy.set(ylabel="energy, dB", xlim=(self._first * _SECONDS, self._end * _SECONDS))
        for axes in (energy, lattice):
            self._draw_boundaries(axes)
        self._draw_lattice(lattice)
        self._draw_heard(lattice)
        lattice.xaxis.set_major_formatter(lambda seconds, _: str(round(self._origin + seconds, 3)))
        name = PurePath(self._record["file"]).name
        label = f"seconds of {_legible(name, ascii(name)[1:-1])}"
        lattice.set_xlabel(label, family=families_for(label))

    def _title(self) -> str:
        name = _legible(self._record["keyword"], spell(self._reading, latin=True))
        other = self._path.winner()
        rival = self._listing.engine.names[other.keyword][0]
        rival = _legible(rival, spell(self._listing.reading(other.entry), latin=True))
        title = f"{name}: score {self._record['score']:.1f}, {verdict(self._record, rival)}"
        return textwrap.fill(title, 64)

    def _draw_boundaries(self, axes: Any) -> None:
        for column in self._stretch.columns:
            times = column.frame * _SECONDS, column.resume_frame * _SECONDS
            if column.resume_frame > column.frame:
                axes.axvspan(*times, color=_PAUSE, zorder=0)
            for time in set(times):
                axes.axvline(time, zorder=1, **_BOUNDARIES[column.type])

    def _segments(self, syllable: Syllable) -> Iterator[tuple[int, int, float]]:
        """Each with its start, its end and the syllable's loss on it."""
        number = self._listing.compiled.syllables[syllable.language, syllable.units]
        columns = self._stretch.columns
        for at, column in enumerate(columns):
            scores = column.syllables[number] + column.tones[syllable.tone_set]
            for start, score in zip(reversed(columns[:at]), scores.tolist(), strict=False):
                if score > lib.SYL_IMPOSSIBLE:
                    yield start.resume_frame, column.frame, -score / NAT

    def _draw_lattice(self, axes: Any) -> None:
        colour = _HIT if self._path.hit else _MISS
        for row, (syllable, step) in enumerate(zip(self._reading, self._path.steps, strict=True)):
            segments = list(self._segments(syllable))
            arcs = [_arc(row, start, end) for start, end, _ in segments]
            fits = [max(1 - loss / _FADED_LOSS, 0.1) for _, _, loss in segments]
            shades, widths = [to_rgba(_LATTICE, fit) for fit in fits], [0.6 + fit for fit in fits]
            axes.add_collection(LineCollection(arcs, colors=shades, linewidths=widths))
            taken = step.segment is not None
            arc = _arc(row, step.start_frame, step.end_frame).T
            axes.plot(*arc, color=colour, lw=2.5, marker="" if taken else "x", markevery=[0])
            middle = (step.start_frame + step.end_frame) / 2 * _SECONDS
            loss_text = f"{step.loss / NAT:.1f}" if taken else "skipped"
            axes.text(middle, row + 0.27, loss_text, color=colour, weight="bold", ha="center")
        names = [_legible(spell_syllable(s), spell_syllable(s, True)) for s in self._reading]
        rows = [*range(len(names)), len(names) - 0.2]
        axes.set_yticks(rows, [*names, "heard"], family=families_for("".join(names)))
        axes.set_ylim(len(names) + 0.1, -_ARC_HEIGHT - 0.2)

    def _draw_heard(self, axes: Any) -> None:
        """In the language of the syllable that lies there, on two lines so that none overlap."""
        edges = [self._first, *(step.start_frame for step in self._path.steps[1:]), self._end]
        units = [
            (frame, unit)
            for syllable, span in zip(self._reading, pairwise(edges), strict=True)
            for frame, unit in self._stretch.heard(syllable.language, *span)
            if unit != "0"
        ]
        for at, (frame, unit) in enumerate(units):
            place = (frame + 0.5) * _SECONDS, len(self._reading) - 0.32 + 0.24 * (at % 2)
            axes.text(*place, unit, ha="center", va="center", size=8)
