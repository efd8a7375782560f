"""Turns a CSV file's bytes into text. Unicode shows itself, but a Windows code page does not."""

from __future__ import annotations

import codecs
import re
import sys
from collections.abc import Callable
from contextlib import suppress

from mef_lsp.syntax.encoding import marked_encoding
from mef_lsp.tables.table import TableError

_CODE_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950, 850, 437)
]
_WORD = re.compile(r"[^\x00-\x7f][^\x00-\x40]*")
# Other code pages, read as the western one, give runs of accents, or signs in the middle of words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|[A-Za-z][¹³¾¼½¥£¿¯¤¦¨¸„‚†‡ˆ‰‹›ƒ˜][a-z]|[\x80-\x9f]")
_ADVICE = "save it as 'CSV UTF-8' or as .xlsx, or name its encoding, as in --encoding cp1250"


def decode_table(data: bytes, encoding: str | None, model_text: Callable[[], str]) -> tuple[str, list[str]]:
    """The text, and a note if its code page is a guess. Words that the model has too can tell which it is."""
    if marked := marked_encoding(data):
        return _decoded(data[len(marked.byte_order_mark) :], marked.codec), []
    if encoding:
        return _decoded(data, encoding), []
    with suppress(UnicodeDecodeError):
        return data.decode(), []
    if _is_mostly_utf8(data):
        return _decoded(data, "utf-8"), []
    readings: dict[str, str] = {}
    for page in dict.fromkeys([_usual_code_page(), *_CODE_PAGES]):
        with suppress(UnicodeDecodeError):
            readings[page] = data.decode(page)
    known = set(_WORD.findall(model_text()))
    page = max(readings, key=lambda page: len(known.intersection(_WORD.findall(readings[page]))))
    text = readings[page]
    new = [word for word in _WORD.finditer(text) if word[0] not in known]
    if not new:
        return text, []
    is_backed = not known.isdisjoint(_WORD.findall(text))
    odd = _NOT_WESTERN.search(text) if page == "cp1252" else None
    if not is_backed and (odd or page != _usual_code_page()):
        line = text.count("\n", 0, (odd or new[0]).start()) + 1
        raise TableError(f"line {line}: the text is not UTF-8, and its code page cannot be told; {_ADVICE}")
    sample = text[max(0, new[0].start() - 20) : new[0].end()].split()[-1:]
    return text, [
        f"The table is not UTF-8, and was read as {page}. If '{''.join(sample)}' is wrong, {_ADVICE}."
    ]


def _is_mostly_utf8(data: bytes) -> bool:
    """A UTF-8 file into which something else was pasted. Any code page would garble the rest."""
    lines = [line.decode(errors="replace") for line in data.splitlines() if not line.isascii()]
    return 2 * sum("\ufffd" in line for line in lines) <= len(lines)


def _usual_code_page() -> str:
    """The one in which a spreadsheet on this machine saves."""
    if sys.platform == "win32":
        import locale

        return codecs.lookup(locale.getencoding()).name.replace("utf-8", "cp1252")
    return "cp1252"


def _decoded(data: bytes, codec: str) -> str:
    try:
        return data.decode(codec)
    except LookupError:
        raise TableError(f"'{codec}' is not a known encoding") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        problem = f"the byte 0x{data[error.start]:02X} is not valid {codecs.lookup(codec).name.upper()}"
        raise TableError(f"line {line}: {problem}; {_ADVICE}") from None
