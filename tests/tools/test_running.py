import subprocess
import sys
from pathlib import Path

import pytest

from tools.common.running import run_tool


def test_a_missing_model_gets_one_line(tmp_path):
    command = ["-m", "tools.spotting.tune", "--data", tmp_path, "--model", tmp_path / "no.model"]
    root = Path(__file__).parents[2]
    ended = subprocess.run([sys.executable, *command], cwd=root, capture_output=True, text=True)
    assert ended.returncode == 1
    (line,) = ended.stderr.splitlines()
    assert line.startswith("tune: ") and "no.model" in line


def test_a_missing_corpus_is_named_with_its_cure(tmp_path):
    with pytest.raises(SystemExit, match=r"index\.tsv is missing.*tools\.data\.fetch"):
        run_tool((tmp_path / "index.tsv").read_text)
