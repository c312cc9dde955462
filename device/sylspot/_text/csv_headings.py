"""Finds a table's header, by the words that people put there or by the rows around it."""

import re
import unicodedata
from typing import NamedTuple

from sylspot._text.limits import TITLE_ROWS

_WORDS = {
    "keyword": """
        keyword keyphrase wakeword hotword wakephrase voicecommand 关键词 關鍵詞 关键字 關鍵字
        唤醒词 喚醒詞 命令词 命令詞 指令词 指令詞 热词 熱詞 语音指令 語音指令 キーワード
        ウェイクワード 키워드 호출어 명령어
    """,
    "text": """
        phrase word term text command name query 命令 指令 词语 詞語 词条 詞條 短语 文本 名称 名稱
        名字 姓名 站名 名前 単語 フレーズ コマンド 이름 단어 명칭 문구
    """,
    "whole name": "fullname displayname contactname 全名 氏名 성명",
    "reading": """
        reading pronunciation pinyin 拼音 读音 讀音 发音 發音 読み 読み方 よみ ふりがな フリガナ
        발음
    """,
    "label": "label 标签 標籤 ラベル 라벨 레이블",
    "threshold": "threshold 阈值 閾值 閾値 しきい値 임계값",
    "other": """
        # id index note comment description category 序号 序號 编号 編號 备注 備註 说明 說明 番号
        備考 번호 비고 firstname lastname middlename givenname familyname
    """,
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}

_LIST_ROLES = ("keyword", "text", "whole name")  # the likeliest to hold the list comes first
# These may head a list, but may as well be its first item.
_MAYBE_HEADING = re.compile(
    r"(?:title|company|contact|customer|client|employee|person|people|member|user|surname|product"
    r"|item|brand|song|artist|album|author|station|city|cities|town|country|street|place"
    r"|location|room|device|entry|entries|sentence|utterance|value|column\d*|公司|联系人|聯絡人|标题"
    r"|標題|城市|会社|タイトル|회사|제목)s?|.+(?:names?|titles?|名称|名稱|名|명)"
)


class Row(NamedTuple):
    line: int
    cells: list[str]
    multiline: tuple[int, ...] = ()  # the columns whose cells had several lines, now joined

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def script_of(cell: str) -> str:
    """Of its first letter, or "" if it has none."""
    return next((unicodedata.name(c, "?").partition(" ")[0] for c in cell if c.isalpha()), "")


def plain_heading(cell: str) -> str:
    return re.sub(r'[\s_\-:"*]', "", unicodedata.normalize("NFKC", cell).casefold())


def role_of(cell: str) -> str | None:
    plain = re.sub(r"\(.*\)$", "", plain_heading(cell[:100]))
    return _ROLES.get(plain) or _ROLES.get(re.sub("(s|list|列表|一覧|목록)$", "", plain))


def likeliest_columns(header: list[str], loosely: bool = True) -> list[int]:
    """Those headed "keyword", or else, if `loosely`, with a vaguer word such as "name"."""
    roles = list(map(role_of, header))
    wanted = next((role for role in _LIST_ROLES if loosely and role in roles), "keyword")
    return [at for at, role in enumerate(roles) if role == wanted]


def may_be_heading(cell: str) -> bool:
    return bool(_MAYBE_HEADING.fullmatch(plain_heading(cell[:100])))


def _heads_numbers(row: Row, below: list[Row]) -> bool:
    return bool(below) and any(
        script_of(cell) and all(r.cell(at) and not script_of(r.cell(at)) for r in below)
        for at, cell in enumerate(row.cells)
    )


def header_place(top: list[Row], columns: list[str]) -> int | None:
    """Among a table's first rows. Those above it are its title."""
    if wanted := {plain_heading(column) for column in columns if not column.isdecimal()}:
        found = [len(wanted.intersection(map(plain_heading, row.cells))) for row in top]
        return found.index(max(found)) if any(found) else None
    for place, row in enumerate(top[:TITLE_ROWS]):
        below = top[place + 1 :]
        if any(likeliest_columns(r.cells) and r.filled > row.filled for r in below[:TITLE_ROWS]):
            continue  # "Keywords" is a title, above "keyword, label"
        if row.filled > 1:
            return place if any(map(role_of, row.cells)) or _heads_numbers(row, below) else None
        # Straight after another row, a lone "name" is an item of the list.
        if likeliest_columns(row.cells, loosely=not place or row.line > top[place - 1].line + 1):
            return place
    return None
