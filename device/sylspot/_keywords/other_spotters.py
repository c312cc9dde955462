"""Rewrites the lines of other spotters' lists as our own, and finds the markup that is left."""

import re
import unicodedata
from itertools import groupby

from sylspot._keywords.fields import NUMBER
from sylspot._lang import en, zh

# sherpa-onnx's :boost and #threshold, but not "7 :30" or "track #1"; PocketSphinx's /threshold/.
_SETTING = re.compile(
    rf"\s(?::(?!(?<=\d\s:)\d\d$){NUMBER}|#(?:[01]?\.\d+|(?=\S*\d[eE]){NUMBER}))(?!\S)"
    rf"|(?<![\d/])/\s*{NUMBER}\s*/\s*$"
)
_SURE_SETTING = re.compile(rf"\s[:#]{NUMBER}[fF]?(?!\S)")  # on a line that is known for sherpa's
_WHOLE_THRESHOLD = re.compile(r"[^a-z]*\s#[01]\.?\s*")  # its text has no small letters
_NASALS = dict(zip("ńňǹ", "éěè", strict=True))  # of 嗯, which is spelt en in a keyword
_FOREIGN_MARK = re.compile(r"[^a-zA-Z ]")  # a tone, a stress, a number or a word's start
_WORD_START = "▁"
_STRESSED = re.compile(f"(?:{'|'.join(en.VOWELS)})[012]")
_SHORTEST_SPELT = 4  # letters; fewer with spaces between them are likelier to be initials
_LONGEST_INITIALS = 5  # of those that spell no known word, as in h d m i
_PHONE = rf"(?:{'|'.join(en.PHONES)})[012]?"
_BRACKETED = re.compile(r"\[[^][]*\]")
_MARKUP = {
    rf"(?:[^\W\d]\s*[:^]|[a-z]\d(?:\s+:|:(?=\s|\d*\.))|[^\W\d]\s*[,;](?=\s*0?\.\d))\s*{NUMBER}$"
    r"|\d[eE]-\d+/?$": "a boost or a threshold. Remove it, or write a threshold as >number",
    r"\||[^\d\s]\s+/\s|\s/\s+[^\d\s]": "a separator. Put each keyword on a line of its own, "
    'and a reading after "="',
    r"\.(?:ppn|[pu]mdl|tflite|onnx)$": "the file of a model. Give the words to listen for",
}


def _numbered(syllable: str) -> str | None:
    """With a digit for its tone, so that "mén" cannot pass for English."""
    if len(reading := zh.read_pinyin(syllable) or ()) != 1 or not syllable.islower():
        return None
    letters = unicodedata.normalize("NFD", syllable).replace("u\u0308", "v")
    return "".join(filter(str.isalpha, letters)) + "".join(map(str, reading[0].tones))


def _pinyin(tokens: list[str]) -> list[str | None]:
    """Initials and finals are tokens of their own: x iǎo ài."""
    text = re.sub(r"\b([ńňǹ])g?\b", lambda nasal: _NASALS[nasal[1]] + "n", " ".join(tokens))
    joined = re.sub(rf"(?<!\S)({'|'.join(zh.INITIALS)}) ", r"\1", text)
    return list(map(_numbered, joined.split()))


def _reading(tokens: list[str]) -> str | None:
    """None unless they are initials and finals, or phones with their stress, or both."""
    has_phones = len(tokens) > 1 and any(map(_STRESSED.fullmatch, tokens))
    pairs = zip(tokens, tokens[1:], strict=False)
    has_pinyin = any(a in zh.INITIALS and not b.isascii() for a, b in pairs)
    if not has_phones and not has_pinyin and _NASALS.keys().isdisjoint(t[0] for t in tokens):
        return None
    words: list[str | None] = []
    for is_upper, group in groupby(tokens, key=str.isupper):
        run = list(group)
        if not is_upper:
            words += _pinyin(run)
        elif has_phones and set(en.plain_phones(run)) <= set(en.PHONES):
            words.append(f"[{' '.join(run)}]")
        else:
            words += [letter if len(letter) == 1 else None for letter in run]
    return " ".join(filter(None, words)) if all(words) else None


def _joined(tokens: list[str], label: str) -> str | None:
    """The words of a label that the tokens spell in pieces: a l e x a @alexa."""
    words, letters = re.findall("[a-z]+", label.lower()), "".join(tokens).lower()
    if letters != "".join(words) or len(letters) < _SHORTEST_SPELT or len(tokens) < len(words) + 2:
        return None
    is_long = len(tokens) == len(letters) > _LONGEST_INITIALS
    is_known = all(map(en.look_up, words)) and not all(map(zh.read_pinyin, tokens))
    return " ".join(words) if is_long or is_known else None


def markup_in(spoken: str, is_cell: bool) -> str | None:
    """What would be read aloud though nobody says it, and the cure. A cell may hold any name."""
    if spoken.isalpha():
        return None
    text = _BRACKETED.sub(" phones ", unicodedata.normalize("NFKC", spoken)).strip()
    if re.search(r"\[|\]", text):
        return "a bracket has no partner, so the line may be cut short. Write all of it"
    phones = re.search(rf"(?<!\S){_PHONE}(?:[ |]+{_PHONE}){{2,}}(?!\S)", text)
    if phones and len({phone.rstrip("012") in en.VOWELS for phone in phones[0].split()}) == 2:
        return f'"{phones[0]}" looks like phones. Write: keyword = [{phones[0]}]'
    word = text.replace(" ", "")
    if re.fullmatch(f"[a-z](?: [a-z]){{{_SHORTEST_SPELT - 1},}}", text) and en.look_up(word):
        return f'"{text}" would be spelt out. Write "{word}", or capitals to have it spelt'
    for pattern, meaning in () if is_cell else _MARKUP.items():
        if re.search(pattern, text):
            return f'"{spoken}" seems to hold {meaning}'
    return None


def rewrite(line: str, is_cell: bool = False) -> tuple[str, list[str]]:
    """The line in our form, and the numbers that were dropped. One of ours is left as it is."""
    if not _FOREIGN_MARK.search(line):
        return line, []
    spoken, at, label = line.partition("@")
    if re.search("[=＝]", spoken) or re.search(r"[>＞]|\s[=＝]", line):
        return line, []
    reading = _reading(_SURE_SETTING.sub("", spoken).split())
    spelt = label and _joined(_SURE_SETTING.sub("", spoken).split(), _SURE_SETTING.sub("", label))
    is_tokens = reading or spelt or _WORD_START in spoken
    has_setting = _SETTING.search(spoken) or (not is_cell and _WHOLE_THRESHOLD.fullmatch(spoken))
    if not is_tokens and not has_setting:
        return line, []
    setting = re.compile(f"{_SETTING.pattern}|{_SURE_SETTING.pattern}")
    # After a label of ours, what looks like a number is a part of it.
    numbers = [number.strip() for number in setting.findall(line if is_tokens else spoken)]
    tokens = setting.sub("", spoken).split()
    label, text = setting.sub("", label).strip(), " ".join(tokens)
    if reading:
        text = f"{re.sub('[_=＝]', ' ', label) or text} = {reading}"
    elif is_tokens:
        words = spelt or "".join(tokens).replace(_WORD_START, " ").strip()
        text = f"{words} = {words.lower()}"  # its capitals mark no acronym
    return f"{text} {at}{label}", numbers
