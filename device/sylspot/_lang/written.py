"""From a keyword as written to the texts that may be said for it, which hold only words."""

import re
import unicodedata

from sylspot._lang import en, zh, zh_spoken
from sylspot._lang.inventory import SCRIPTS
from sylspot._lang.numbers import PATTERN, say_number
from sylspot._lang.syllable import NoReading, combine

LATIN = "a-zA-Z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f"
WORD = rf"[{LATIN}](?:[{LATIN}\d']|(?<=[lnLN][uU]):)*"

_NOT_PINYIN = "''"  # ends a word that was written out in English: "nine" also spells pinyin
_SELECTORS = "[\ufe00-\ufe0f\u20e3\U000e0100-\U000e01ef]"  # they choose a glyph, and show nothing
_LONG_VOWEL = "(?<=[ぁ-をァ-ヲ])[-~〜‐―─]+"  # typed for ー
_KEPT = re.compile(rf"\[[^\]]*\]|(?P<word>{WORD})")
_NUMBER = re.compile(PATTERN)
_SIGNS = {
    rf"(?<=[{LATIN}]) ?& ?(?=[{LATIN}])": " and ",
    rf"(?<=[{LATIN}+])\+": " plus ",
    r"(?<=\w)\.(?=(?i:com|net|org)\b)": " dot ",
}


def normalize(text: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[’‘´ʼ]", "'", re.sub(_SELECTORS, "", text)))
    text = re.sub(r"\d", lambda digit: str(int(digit[0])), re.sub(_LONG_VOWEL, "ー", text))
    text = re.sub(rf"(?<=\d) +(?=[^\W\d{LATIN}])", "", text)  # a counter belongs to its number
    shouted = re.fullmatch(r"[A-Z']+(\W+[A-Z']+)+\W*", text) and re.search("[A-Z]{4}", text)
    return re.sub(r"\w+", _lowered_if_known, text) if shouted else text


def _lowered_if_known(word: re.Match[str]) -> str:
    return word[0].lower() if en.look_up(word[0].lower()) else word[0]


def _joined_if_known(parts: re.Match[str]) -> str:
    """Wi-Fi and e-mail are in the dictionary without their hyphens."""
    is_pinyin = zh.read_pinyin(parts[1]) and zh.read_pinyin(parts[2])
    word = parts[1] + parts[2]
    return word if not is_pinyin and not word.isupper() and en.look_up(word.lower()) else parts[0]


def han_language(text: str, lang: str | None) -> str:
    return "ja" if lang == "ja" or re.search(f"[{SCRIPTS['ja'].SCRIPT}]", text) else "zh"


def is_toned_pinyin(word: str) -> bool:
    if not zh.has_tones(word) or re.fullmatch(r"[AEO]\d", word):  # A4 is a size of paper
        return False
    return zh_spoken.spells_pinyin(word)


def host_language(text: str, lang: str | None) -> str | None:
    """That of the keyword's own script, or else the one that was asked for."""
    for name, module in SCRIPTS.items():
        if re.search(f"[{module.SCRIPT}]", text):
            return name
    return han_language(text, lang) if re.search(f"[{zh.HAN}]", text) else lang


def _hide_pinyin(text: str) -> tuple[str, bool]:
    """Blanks out what keeps its digits, which is phones and pinyin, and says if there is pinyin."""
    words = [match["word"] for match in _KEPT.finditer(text) if match["word"]]
    pieces = (piece for word in words for piece in re.findall(r"[a-z]{2,}\d", word))
    has_pinyin = any(map(is_toned_pinyin, pieces))

    def hide(match: re.Match[str]) -> str:
        word = match["word"]
        if not word or is_toned_pinyin(word):
            return "_" * len(match[0])
        if has_pinyin and re.search(r"[a-z]\d", word) and re.search("[aeiouv]", word):
            raise NoReading(word)  # misspelt pinyin
        return word

    return _KEPT.sub(hide, text), has_pinyin


def _languages(match: re.Match[str], host: str) -> list[str]:
    """Beside Latin letters a number is part of a name, which may be said either way."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    if host == "en" or match["nth"] or match["decade"]:
        return ["en"]
    if re.search(f"[{LATIN}][- ]?$", before) and not re.match(rf"[^\W{LATIN}]", after):
        return [host, "en"] if host == "zh" else ["en", host]
    if re.match(f"[- ]?[{LATIN}]", after) or re.search(f"[{LATIN}]-?$", before):
        return ["en", host]
    return [host]


def spoken_texts(text: str, lang: str | None) -> list[str]:
    """The usual one comes first. `text` is normalized."""
    text = re.sub(r"\b[A-Z]{1,2}&[A-Z]{1,2}\b", lambda initials: " ".join(initials[0]), text)
    text = re.sub(rf"(?<![{LATIN}-])([a-zA-Z]{{1,2}})-([a-zA-Z]{{2,}})", _joined_if_known, text)
    for sign, word in _SIGNS.items():
        text = re.sub(sign, word, text)
    if not re.search(r"\d", text):
        return [text]
    visible, has_pinyin = _hide_pinyin(text)
    host = host_language(text, "zh" if has_pinyin else lang) or "en"
    parts: list[list[tuple[str, ...]]] = []
    done = 0
    for match in _NUMBER.finditer(visible):
        options: list[tuple[str, ...]] = [
            ("".join(f" {w}{_NOT_PINYIN} " for w in said.split()) if language == "en" else said,)
            for at, language in enumerate(_languages(match, host))
            for said in say_number(match, language)[: 1 if at else None]
        ]
        parts += [[(text[done : match.start()],)], options]
        done = match.end()
    return ["".join(choice) + text[done:] for choice in combine(parts)] if parts else [text]
