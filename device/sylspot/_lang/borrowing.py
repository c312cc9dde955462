"""English words in the units of another language, as its speakers say them."""

from collections.abc import Iterator

from sylspot._lang import en, ja, ko
from sylspot._lang.inventory import SCRIPTS, read_map
from sylspot._lang.syllable import Reading, Syllable

PhoneMap = dict[str, tuple[str, ...]]

MANDARIN = read_map(
    "AA=a AE=ai AH=a AO=ao AW=ao AX=e AY=ai EH=ai ER=e EY=ei IH=i IY=i OW=ou OY=uo+i UH=u UW=u "
    "B=b CH=ch D=d DH=z F=f G=g HH=h JH=zh K=k L=l M=m N=n NG=n P=p R=r S=s SH=sh T=t TH=s V=w "
    "W=w Y=y Z=z ZH=r"
)
_MAPS = {name: read_map(module.FROM_ENGLISH) for name, module in SCRIPTS.items()}
_SHORT_VOWELS = {"AA", "AE", "AH", "EH", "IH", "UH"}
_NASAL_FINALS = {"a": "an", "ai": "an", "ao": "ang", "e": "en", "ei": "en", "i": "in", "u": "un"}
_VELAR_FINALS = {"a": "ang", "ai": "ang", "ao": "ang", "e": "eng", "i": "ing", "ou": "ong"}
_BEFORE_I = {"ch": "q", "zh": "j", "sh": "x", "s": "x", "z": "j"}
_ADDED_FINALS = {"s": "iz", "z": "iz", "sh": "ir", "ch": "ir", "zh": "ir", "f": "u", "w": "u"}


def unit_by_unit(reading: Reading, language: str, table: PhoneMap) -> Reading:
    """Keeps English's syllables, whether or not the language allows them."""

    def mapped(phones: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(unit for phone in phones for unit in table[phone])

    return tuple(
        Syllable(language, mapped(s.initial), mapped(s.final), borrowed=True) for s in reading
    )


def _steps(reading: Reading) -> Iterator[tuple[str, str, str]]:
    """Each phone, between the one before it and the one after it."""
    phones = ["", *(phone for syllable in reading for phone in syllable.units), ""]
    return zip(phones, phones[1:], phones[2:], strict=False)


def mandarin(reading: Reading, table: PhoneMap = MANDARIN) -> Reading:
    said: list[list[str]] = []
    for before, phone, after in _steps(reading):
        units = table[phone]
        nasals = _VELAR_FINALS if phone == "NG" else _NASAL_FINALS
        if phone in en.VOWELS:
            if not said or len(said[-1]) > 1:
                said.append([{"i": "y", "u": "w"}.get(units[0][0], "0")])
            if units[0] == "i":
                said[-1][0] = _BEFORE_I.get(said[-1][0], said[-1][0])
            said[-1] += ("iu",) if (before, phone) == ("Y", "UW") else units
        elif phone == "Y" and said and len(said[-1]) == 1 and after in en.VOWELS:
            continue
        elif after in (*en.VOWELS, "Y") and phone != "NG":
            said.append([*units])
        elif phone in ("M", "N", "NG") and before in en.VOWELS:
            said[-1][-1] = nasals.get(said[-1][-1], "ong")
        elif phone == "L" and before == "AX":
            said[-1][-1] = "ou"
        elif phone not in ("L", "R", "Y") or not said:
            said.append([*units, _ADDED_FINALS.get(units[0], "e")])
    return tuple(
        Syllable("zh", (initial,), tuple(final), borrowed=True) for initial, *final in said
    )


def _japanese(reading: Reading) -> Reading:
    morae: list[tuple[str, ...]] = []
    onset: tuple[str, ...] = ()
    for before, phone, after in _steps(reading):
        first, *rest = _MAPS["ja"][phone]
        if phone in en.VOWELS:
            if phone == "AX" and after in ("L", "N"):
                first = "u" if after == "L" else "o"
            elif phone == "AE" and before in ("K", "G"):
                onset += ("y",)
            onset = ("sh",) if (*onset, first) == ("s", "i") else onset
            morae += [(*onset, first), *((unit,) for unit in rest)]
            onset = ()
        elif phone == "NG" or (phone in ("N", "M") and after not in (*en.VOWELS, "Y", "")):
            morae += [("N",)] + [("g", "u")] * (phone == "NG" and not after)
        elif after in en.VOWELS or after == "Y":
            onset += (first,)
        elif phone in ("N", "R") and morae:
            morae.append(("N",) if phone == "N" else ("a",))
        else:
            held = before in _SHORT_VOWELS and not after and first in "k t p d g ch j sh".split()
            added = {"t": "o", "d": "o", "ch": "i", "j": "i"}.get(first, "u")
            morae += [("Q",)] * held + [(first, added)]
    return ja.syllabify(morae)


def _korean(reading: Reading) -> Reading:
    said: list[Syllable] = []
    onset: tuple[str, ...] = ()

    def close(coda: str) -> bool:
        if is_open := bool(said) and len(said[-1].final) == 1:
            said[-1] = said[-1]._replace(final=(*said[-1].final, coda))
        return is_open

    for before, phone, after in _steps(reading):
        first, *rest = _MAPS["ko"][phone]
        glides = after in en.VOWELS or after == "Y" or (after == "W" and phone in ("K", "G", "HH"))
        if phone in en.VOWELS:
            first = "eu" if (phone, after) == ("AX", "L") else first
            glide = {"W": "w", "Y": "y", "SH": "y"}.get(before, "")
            first = "wo" if glide + first == "weo" else first
            said.append(Syllable("ko", onset, (glide * (glide + first in ko.VOWELS) + first,)))
            said += [Syllable("ko", (), (vowel,)) for vowel in rest]
            onset = ()
        elif phone in ("W", "Y") or (phone == "R" and not glides):
            continue
        elif glides and phone != "NG":
            onset = ("r",) if phone == "L" and not close("l") else (first,)
        elif phone in ("K", "T", "P") and before in _SHORT_VOWELS and after not in ("L", "R"):
            close(phone)
        elif not (phone in ("L", "M", "N", "NG") and close(first)):
            added = "i" if phone in ("CH", "JH", "SH", "ZH") else "eu"
            said.append(Syllable("ko", (first,), (added,)))
    return tuple(said)


def borrow(reading: Reading, language: str) -> Reading:
    """Of English syllables. With the vowels that the language adds to its clusters."""
    rules = {"zh": mandarin, "ja": _japanese, "ko": _korean}.get(language)
    said = rules(reading) if rules else unit_by_unit(reading, language, _MAPS[language])
    return tuple(syllable._replace(borrowed=True) for syllable in said)
