"""The core's includes point one way."""

import re
from collections import Counter

from support import ROOT

NATIVE = ROOT / "native"
SOURCES = [
    path for path in NATIVE.rglob("*.[ch]") if path.relative_to(NATIVE).parts[0] != "examples"
]
# A file includes only from its own folder, and from the lines below it.
LAYERS = [
    {"spotter.c", "stages.c", "stages.h"},
    {"spotting", "commands", "recognition", "echo"},
    {"network"},
    {"kernels"},
    {"frontend"},
    {"base"},
    {"sylspot.h"},
]
DEPTHS = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def subject(path):
    return path.resolve().relative_to(NATIVE.resolve()).parts[0]


def test_each_file_has_a_layer():
    assert set(map(subject, SOURCES)) == DEPTHS.keys()


def test_no_include_points_up_or_across():
    wrong = [
        f"{source.name} includes {name}"
        for source in SOURCES
        for name in re.findall(r'#\s*include "(.*)"', source.read_text(encoding="utf-8"))
        if (source.parent / name).parent != source.parent
        and DEPTHS[subject(source.parent / name)] <= DEPTHS[subject(source)]
    ]
    assert wrong == []


def test_no_two_files_share_a_name_since_an_export_is_flat():
    assert max(Counter(path.name for path in SOURCES).values()) == 1
