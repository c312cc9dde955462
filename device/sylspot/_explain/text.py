"""Records as lines for a terminal."""

import unicodedata

from sylspot._explain.listing import Record

_FIRES = {
    "anywhere": "can fire",
    "alone": "fires only when said alone",
    "never": "cannot fire",
}
_NEAR = {
    "same": "sounds the same as",
    "tones": "differs only in tone from",
    "holds": "holds",
    "inside": "lies inside",
    "one sound": "is one sound from",
    "one syllable": "is one syllable from",
}


def _name(record: Record) -> str:
    return f"{record['keyword']} @{record['label']}" if "label" in record else record["keyword"]


def _width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(c) in "WF" for c in text if c > "\xff")


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    padded = (
        [cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        for row in rows
    )
    return ["  " + "  ".join(row).rstrip() for row in padded]


def _reading(record: Record) -> str:
    also = f" (also {', '.join(record['also'])})" if record["also"] else ""
    return f"{record['reading']}{also}"


def describe_keyword(record: Record) -> list[str]:
    rows = [
        [
            _reading(own),
            f"perfect {own['perfect']:4.1f}  threshold {own['threshold']:4.1f}",
            _FIRES[own["fires"]],
        ]
        for own in record["readings"]
    ]
    near = [f"  {_NEAR[other['why']]} {_name(other)}" for other in record["confusable"]]
    return [_name(record), *_table(rows), *near]


def _not_heard(record: Record) -> str:
    if "negated_by" in record:
        return f'"{record["negated_by"]}-" was heard before it'
    return f'"{record["unheard"]}" was not heard' if "unheard" in record else ""


def verdict(record: Record, rival: str) -> str:
    gap = f"{abs(record['score'] - record['threshold']):.1f}"
    return {
        "fired": f"fired, {gap} over its threshold",
        "under threshold": f"missed, {gap} under its threshold",
        "pruned": f"pruned from the search, though {gap} over its threshold",
        "near miss": f"refused, since {_not_heard(record)}",
        "beaten": f"beaten by {rival}",
        "silenced": f"silenced by {rival}",
    }[record["verdict"]]


def _syllable_rows(syllables: list[Record]) -> list[list[str]]:
    rows = [["syllable", "start", "end", " loss", "tone", "heard"]]
    for own in syllables:
        tone = f"{own['tone_loss']:4.1f}" if "tone_loss" in own else ""
        heard = "(skipped)" if own["heard"] is None else own["heard"] or "(nothing)"
        times = f"{own['start']:.2f}", f"{own['end']:.2f}"
        rows.append([own["syllable"], *times, f"{own['loss']:5.1f}", tone, heard])
    toned = any("tone_loss" in own for own in syllables)
    return rows if toned else [row[:4] + row[5:] for row in rows]


def describe_finding(record: Record) -> list[str]:
    advice = [f"  > {cure}" for cure in record["advice"]]
    if "score" not in record:
        return [f"{record['file']}  {_name(record)}: no speech was heard", *advice]
    rival = record.get("rival")
    channel = f"channel {record['channel']}  " if "channel" in record else ""
    lines = [
        f"{record['file']}  {record['start']:.2f} - {record['end']:.2f} s  {channel}"
        f"{_name(record)}: {verdict(record, _name(rival) if rival else '')}",
        f"  score {record['score']:.1f} = perfect {record['perfect']:.1f}, sounds "
        f"{record['sounds']:+z.1f}, pauses {record['pauses']:+z.1f}; "
        f"threshold {record['threshold']:.1f}",
    ]
    if record["verdict"] != "near miss" and (why := _not_heard(record)):
        lines.append(f"  {why}")
    if rival:
        fate = "is under its own threshold" if record["verdict"] == "silenced" else "fired"
        lines.append(
            f"  {_name(rival)} won {rival['start']:.2f} - {rival['end']:.2f} s "
            f"with a score of {rival['score']:.1f}, and {fate}"
        )
    return [*lines, *_table(_syllable_rows(record["syllables"])), *advice]
