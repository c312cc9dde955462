import sys

import pytest

from sylspot._cli import main


@pytest.mark.parametrize("name", ["hits.xls", "hits.XLSX", "hits.pdf", "hits.csv.gz", "hits.wav"])
@pytest.mark.parametrize(
    "command",
    [
        "spot absent.wav --keywords absent.txt --output {}",
        "spot absent.wav --keywords absent.txt --format csv --output {}",
        "lm absent.txt --lang en --out {}",
        "lexicon absent.txt --out {}",
        "search {} --build absent.txt --lang en",
        "export list {} --keywords absent.txt",
    ],
)
def test_a_format_that_is_not_written_is_refused_before_any_input_is_read(
    tmp_path, monkeypatch, capsys, command, name
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["sylspot", *command.format(name).split()])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    assert main() == 2
    assert f"{name}: this command writes no ." in capsys.readouterr().err
    assert not any(tmp_path.iterdir())
