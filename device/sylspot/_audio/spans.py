"""Compares stretches of audio, each a start and an end in any one unit."""

Span = tuple[float, float]


def same_speech(a: Span, b: Span) -> bool:
    """As native/spotting/hits.c judges it: they share over half of the shorter one."""
    shared = min(a[1], b[1]) - max(a[0], b[0])
    return 2 * shared > min(a[1] - a[0], b[1] - b[0])
