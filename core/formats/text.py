"""Text as people save it: encodings, line ends, and the ways to write a number."""

import codecs
import re
import unicodedata
from pathlib import Path

from ..errors import CurveError
from .files import read_bytes

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_PLAIN_FORMS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u201c": '"', "\u201d": '"', "\u2019": "'", "\ufeff": "", "\u200b": ""}
)

_EXPONENT = r"(?:[eEdD][+-]?\d+)?"
NUMBER = {
    ".": re.compile(rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[, ']\d{{3}})+|\d+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII),
    ",": re.compile(rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[. ']\d{{3}})+|\d+)(?:,\d+)?|,\d+){_EXPONENT}", re.ASCII),
}
_NO_VALUE = re.compile(r"[-+]?(nan|inf|infinity)|#?n/?a|null|none|#[a-z/0]{3,}[!?]", re.IGNORECASE)
_TO_FLOAT = {".": str.maketrans("dD", "ee", ", '"), ",": str.maketrans("dD,", "ee.", ". '")}


def read_text(path: Path, code_pages: bool = True) -> str:
    """With "\\n" for every kind of line end. `code_pages` suits files in which only the numbers matter."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise CurveError(f"{path.name} is a spreadsheet or an archive; save it as CSV")
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        if not code_pages:
            line = data[: error.start].count(b"\n") + 1
            raise CurveError(f"{path.name}: Line {line} is not Unicode text; save the file as UTF-8") from None
        text = data.decode("cp1252", "replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise CurveError(f"{path.name} is not a text file, or is cut off")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else "utf-8"


def plain(text: str) -> str:
    """Without the typographic spaces, minus signs, quotes and digits that word processors put in."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text.translate(_PLAIN_FORMS))


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in NUMBER.values())


def is_word(cell: str) -> bool:
    """Text that is no number, and does not stand for a missing one."""
    return bool(cell) and not is_number(cell) and not _NO_VALUE.fullmatch(cell)


def to_number(cell: str, decimal: str) -> float | None:
    return float(cell.translate(_TO_FLOAT[decimal])) if NUMBER[decimal].fullmatch(cell) else None
