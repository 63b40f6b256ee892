"""Text in the encodings that Excel, WPS and Notepad save."""

import codecs
import re

from gasrig.common.errors import InputError
from gasrig.common.text import Text

_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_RARE_LETTERS = re.compile("[\u0180-\u0217\u021c-\u02af\u0530-\u05cf\u0700-\u07ff]")


NOT_TEXT = Text(
    "this is not a sheet. Save it as CSV (UTF-8 or GBK), .xlsx or .xls.",
    "这不是表格文件。请另存为 CSV（UTF-8 或 GBK）、.xlsx 或 .xls。",
)


class UndecodableError(InputError):
    def __init__(self, fault: Text, line: int) -> None:
        super().__init__(fault)
        self.line = line


def decode(content: bytes) -> str:
    """Gives a user's file as text, in whichever encoding it was saved."""
    encoding = _encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        row = error.object[: error.start].count(b"\n") + 1
        words = Text(
            "row {row} has a byte that is not text in UTF-8, UTF-16 or GBK like the rest,"
            " or {rest}",
            "第 {row} 行有无法按 UTF-8、UTF-16 或 GBK 识别的字节，或者{rest}",
        )
        raise UndecodableError(words.format(row=row, rest=NOT_TEXT), row) from None


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return encoding
    if content.rstrip(b"\0").count(0) * 8 > len(content):
        return "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    as_utf8 = content.decode("utf-8", "replace")
    flaws = as_utf8.count("\ufffd")
    if flaws == 0:
        # A short name in GBK can be valid UTF-8 by chance, and then reads as rare letters.
        by_chance = _RARE_LETTERS.search(as_utf8) and max(as_utf8) < "\u0800"
        return "gb18030" if by_chance else "utf-8"
    if len(re.findall("[^\x00-\x7f\ufffd]", as_utf8)) > 2 * flaws:
        return "utf-8"  # damaged, and better refused than read as nonsense in GBK
    # Chinese text has high bytes in pairs. A Western µ, ³ or ° stands alone.
    return "gb18030" if re.search(rb"[\x81-\xfe]{2}|\x81[0-9]", content) else "cp1252"
