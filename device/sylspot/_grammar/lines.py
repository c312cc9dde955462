"""Reads commands that are typed on lines, or that stand in a table beside their intents."""

import json
import re
import warnings
from pathlib import Path

from sylspot._errors import SylspotError, SylspotWarning
from sylspot._grammar.definitions import (
    Block,
    Definitions,
    SlotList,
    Template,
    inline_range,
    list_value,
)
from sylspot._grammar.folders import TABLE_SUFFIXES
from sylspot._grammar.limits import MAX_TEMPLATES
from sylspot._keywords.text_file import typed_lines, without_bullet
from sylspot._text.csv_columns import read_table
from sylspot._text.csv_headings import plain_heading, role_of
from sylspot._text.decoding import Sheet
from sylspot._text.limits import TITLE_ROWS

_SENTENCE_HEADING = re.compile(
    "(?:sentence|template|utterance|(?:voice)?command|phrase|text)s?"
    "|句子|句式|模板|说法|說法|命令[词詞]?|(?:语音|語音)?指令|文|発話|コマンド|문장|명령어?"
)
_INTENT_HEADING = re.compile(
    "(?:intent(?:name)?|label|action)s?|意[图圖図]|[动動]作|标签|標籤|インテント|ラベル|의도|인텐트"
)
_TITLE = re.compile("(?:voice)?commands|sentences|templates")
_COMMENT = re.compile(r"(?:\s[#＃](?!\d)|(?<=[^\0-\x7f])[#＃](?!\d)|(?:^|\s)//).*")  # not track #1
_LABEL = re.compile(r"(.*?[^\s{:])(?:\s+|(?![@＠][\w-]+\.[a-z]{2}))[@＠]([^{}()\[\]<>|@＠]+)")
_DEFINITION = re.compile(r"(\{[^{}:]+\}|<[^<>]+>|[\w-]+)\s*([=＝:：])(.*)")
_CODE_NAME = r"(?:[A-Z][a-z]+){2,}|[a-zA-Z]+_\w+"
_MISTAKES = {
    r"\s[@＠]": 'an "@" within it. End the line with one @Intent, with no brackets in that',
    r"\t": 'a tab within it. Write "sentence @Intent", or head the columns "sentence" and "intent"',
    rf"^(?:{_CODE_NAME})\s*[:：]|[,;:，：](?:{_CODE_NAME})$|: +(?:{_CODE_NAME})$": (
        'an intent would be heard as words. Write "sentence @Intent"'
    ),
    r"^\[\w+\]$|[:：]$": 'a heading would be heard as a command. Start it with "#"',
}


def _labelled(text: str) -> tuple[str, str]:
    found = _LABEL.fullmatch(text)
    return (found[1], found[2].strip()) if found else (text, "")


def _slot_list(text: str, origin: str) -> SlotList:
    if numbers := inline_range(text.replace(" ", "").strip("{}")):
        return SlotList(origin, numbers=numbers)
    values = []
    for item in re.findall(r"(?:\([^()]*\)|\[[^\[\]]*\]|(?<=\d),\d{3}|[^,|，、｜])+", text):
        said, out = _labelled(item.strip())
        if said:
            values.append(list_value(Template(said, origin), json.dumps(out) if out else None))
    if not values:
        raise SylspotError(f'{origin}: the list holds nothing. Write "{{room}} = hall, kitchen".')
    return SlotList(origin, values)


def _block(text: str, intent: str, origin: str) -> Block:
    text, label = _labelled(text)
    if label and intent and label != intent:
        raise SylspotError(f'{origin}: it has two intents. Remove "@{label:.40}".')
    for pattern, message in _MISTAKES.items():
        if re.search(pattern, text):
            raise SylspotError(f"{origin}: {message}.")
    intent = intent or label
    return Block(intent or text, [Template(text, origin)], is_named=bool(intent))


def _definitions(name: str, rows: list[tuple[str, str, str]], has_intents: bool) -> Definitions:
    """Each row is a text, an intent and an origin."""
    found = Definitions(name)
    used = set(re.findall(r"\{([\w-]+)", " ".join(text for text, _, _ in rows)))
    for written, intent, origin in rows:
        text = without_bullet(_COMMENT.sub("", written)).strip()
        defined = _DEFINITION.fullmatch(text)
        if defined and defined[1].startswith("<"):
            found.scope.add_rule(defined[1][1:-1], Template(defined[3].strip(), origin))
        elif defined and (defined[1].startswith("{") or defined[1] in used):
            found.scope.add_list(defined[1].strip("{ }"), _slot_list(defined[3], origin))
        elif text and has_intents and not intent and not _LABEL.fullmatch(text):
            raise SylspotError(f"{origin}: its intent is empty. Fill it in on every row.")
        elif text:
            found.blocks.append(_block(text, intent, origin))
    return found


def read_lines(text: str, name: str) -> Definitions:
    lines = typed_lines(text, name, MAX_TEMPLATES)
    if lines and _TITLE.fullmatch(plain_heading(lines[0].text)):
        del lines[0]
    return _definitions(name, [(line.text, "", line.origin) for line in lines], has_intents=False)


def _headed(cells: list[str], heading: re.Pattern[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if heading.fullmatch(plain_heading(cell))]


def _header(text: str) -> list[str]:
    """The widest of the first rows that heads sentences, since a title may read "Commands" too."""
    lines = [line for line in text[:4096].splitlines() if re.match(r"\s*[^#＃]*\w", line)]
    rows = [[c for c in re.split("[,;\t]", line) if c.strip(' "')] for line in lines[:TITLE_ROWS]]
    headers = (row for row in rows if row is rows[0] or _headed(row, _INTENT_HEADING))
    return max((row for row in headers if _headed(row, _SENTENCE_HEADING)), key=len, default=[])


def read_lines_or_table(text: str, path: Path) -> Definitions:
    header = _header(text)
    heading = header and header[_headed(header, _SENTENCE_HEADING)[0]]
    is_named = isinstance(text, Sheet) or path.suffix.lower() in TABLE_SUFFIXES
    is_table = is_named or _headed(header, _INTENT_HEADING)
    if not is_table or not (table := read_table(text, path, heading or "1", MAX_TEMPLATES)):
        return read_lines(text, str(path))
    if not heading and table.rows:  # lines alone need none, but a workbook may open at its cover
        first = table.rows[0]
        if isinstance(text, Sheet) or _headed(first.cells, _INTENT_HEADING):
            raise SylspotError(
                f'{path}, line {first.line}: no column is headed "sentence". Head one.'
            )
    intents = _headed(table.header, _INTENT_HEADING)
    intents.sort(key=lambda at: not plain_heading(table.header[at]).startswith("intent"))
    rows = []
    for row in table.rows:
        origin = f"{path}, line {row.line}"
        if any(row.cells[len(table.header) if heading else 1 :]):
            raise SylspotError(
                f'{origin}: a cell has no heading. Head the columns "sentence" and "intent", and '
                "put a sentence with a comma or semicolon in quotes."
            )
        if set(row.multiline) & {*table.columns, *intents[:1]}:
            raise SylspotError(
                f"{origin}: a cell holds several lines. Give each sentence its own row, or remove "
                "the line break."
            )
        rows.append(
            (table.text(row).replace("\t", " "), row.cell(intents[0]) if intents else "", origin)
        )
    for at, cell in enumerate(table.header):
        if cell and at not in (*table.columns, *intents[:1]) and role_of(cell) != "other":
            message = f'{path}: the column "{cell:.40}" is not used. An intent is headed "intent".'
            warnings.warn(message, SylspotWarning, stacklevel=2)
    return _definitions(str(path), rows, any(intent for _, intent, _ in rows))
