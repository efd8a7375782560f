"""Turns a file's bytes into text, and back into the same form."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

from mef_lsp.syntax.tags import SyntaxFault

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_declared = re.compile(rb"""\s*<\?xml[^<>]*?encoding\s*=\s*["']([^"'<>]*)""").match
_ASCII_PROBE = "<?xml \\u0041 +a-"
_ALIASES = {"windows-874": "cp874", "windows-31j": "cp932", "ansi": "cp1252"}
_ALIASES |= dict.fromkeys(("ucs-2", "iso-10646-ucs-2", "unicode"), "utf-16") | {
    "ucs-4": "utf-32",
    "iso-10646-ucs-4": "utf-32",
}


class Encoding(NamedTuple):
    codec: str = "utf-8"
    byte_order_mark: bytes = b""

    def encode(self, text: str) -> bytes:
        return self.byte_order_mark + text.encode(self.codec)


class Decoded(NamedTuple):
    text: str  # without the byte order mark
    encoding: Encoding
    fault: SyntaxFault | None


def decode(data: bytes) -> Decoded:
    """Decode as XML prescribes. Bytes that do not fit become U+FFFD, and the first is reported."""
    encoding, fault = _detect(data)
    body = data[len(encoding.byte_order_mark) :]
    try:
        return Decoded(body.decode(encoding.codec), encoding, fault)
    except UnicodeDecodeError as error:
        offset = len(body[: error.start].decode(encoding.codec, "replace"))
        message = (
            f"the byte 0x{body[error.start]:02X} is not valid {encoding.codec.upper()}; save the file as UTF-8, "
            'or name its real encoding, as in <?xml version="1.0" encoding="windows-1252"?>'
        )
        text = body.decode(encoding.codec, "replace")
        return Decoded(text, encoding, fault or SyntaxFault(offset, offset + 1, message))


def marked_encoding(data: bytes) -> Encoding | None:
    """The one that a byte order mark shows, or the zero bytes of UTF-16."""
    if data.startswith(b"<?xml"):
        return None
    encoding = next((Encoding(codec, mark) for mark, codec in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) >= 4:
        if data[0] and data[2] and not (data[1] or data[3]):
            encoding = Encoding("utf-16-le")
        elif data[1] and data[3] and not (data[0] or data[2]):
            encoding = Encoding("utf-16-be")
    return encoding


def _detect(data: bytes) -> tuple[Encoding, SyntaxFault | None]:
    encoding, head = marked_encoding(data), data[:512]
    if encoding is not None:
        head = (
            data[len(encoding.byte_order_mark) : 2048]
            .decode(encoding.codec, "replace")
            .encode("ascii", "replace")
        )
    found = _declared(head)
    if found is None:
        return encoding or Encoding(), None
    name, actual = found.group(1).decode("ascii", "replace"), encoding or Encoding()
    if encoding is None and name in ("UTF-8", "utf-8"):
        return actual, None
    right = actual.codec.removesuffix("-le").removesuffix("-be").upper()
    try:
        codec = codecs.lookup(_ALIASES.get(name.lower(), name)).name
        if right != "UTF-8":
            # Windows editors save as UTF-16 and leave the declaration at UTF-8, which libxml2 accepts.
            if codec in ("utf-8", right.lower(), actual.codec):
                return actual, None
        elif codec != "idna" and _ASCII_PROBE.encode().decode(codec, "replace") == _ASCII_PROBE:
            return encoding or Encoding(codec), None
        message = f"the file declares the encoding '{name}' but is not saved in it; write {right} here"
    except (LookupError, ValueError):
        message = f"'{name}' is not a known encoding; save the file as UTF-8 and write UTF-8 here"
    return actual, SyntaxFault(found.start(1), found.end(1), message)
