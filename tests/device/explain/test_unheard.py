"""sylspot explain names the part of a keyword that was not heard."""

import pytest

from support import call_cli, json_lines, speak


@pytest.fixture
def said(recording_of):
    return recording_of(speak(10, "turn on the kitchen light", 15, "打开空调", 10))


@pytest.mark.parametrize(
    ("keyword", "word"),
    [
        ("turn off the kitchen light", "off"),
        ("turn on the chicken light", "chicken"),
        ("打开空气", "气"),
    ],
)
def test_it_names_the_word(said, keyword, word):
    (found,) = json_lines(call_cli("explain", said, f"-k{keyword} >-20", "--json").stdout)
    assert (found["verdict"], found["unheard"]) == ("near miss", word)
    assert "--near-matches" in found["advice"][-1]


def test_it_does_not_advise_removing_the_keyword_that_fired(said):
    keywords = ["-kturn on the kitchen light", "-kturn off the kitchen light"]
    text = call_cli("explain", said, *keywords, "--threshold=0").stdout
    assert 'turn off the kitchen light: refused, since "off" was not heard' in text
    assert "turn on the kitchen light: fired" in text and "remove" not in text.lower()
