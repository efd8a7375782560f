"""Snippet text: `$1` or `${1:default}` for a stop, `$0` for the last, and a tab for each level of indentation."""

from __future__ import annotations

import re

from mef_lsp.syntax.document import Document

_PIECE = re.compile(r"\\(.)|\$\d+|\$\{(\d+):((?:\\.|[^\\}])*)\}")
_INDENTED_TAG = re.compile(r"[\r\n]([ \t]+)<")
_XML_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", '"': "&quot;", "'": "&apos;"})
# Tabs and double quotes in a snippet are ours to restyle, so model text keeps its own as references.
_XML_ESCAPES.update({ord(sign): f"&#{ord(sign)};" for sign in "\t\r\n"})
_SAMPLE = 4096


def xml_escaped(value: str) -> str:
    return value.translate(_XML_ESCAPES)


def literal(value: str) -> str:
    """Model text for an attribute's value in a snippet."""
    return re.sub(r"([\\$}])", r"\\\1", xml_escaped(value))


def without_stops(snippet: str) -> str:
    return _PIECE.sub(lambda piece: piece[1] or without_stops(piece[3] or ""), snippet)


class Style:
    """How the text around a place is laid out."""

    def __init__(self, document: Document, offset: int, first_step: str = "  ") -> None:
        """`first_step` is the indentation for a file that has none yet."""
        text = document.text
        line_start = document.lines.line_start(document.lines.line_of(offset))
        line = text[line_start : min(offset, line_start + _SAMPLE)]
        self._margin = line[: len(line) - len(line.lstrip(" \t"))]
        self._newline = document.newline
        first_indented = _INDENTED_TAG.search(text, 0, _SAMPLE)
        self._step = first_indented[1] if first_indented else first_step
        nearby = text[max(0, offset - _SAMPLE) : offset + _SAMPLE].rpartition("?>")[2]
        self._quote = "'" if nearby.count("='") > nearby.count('="') else '"'

    def snippet(self, snippet: str) -> str:
        """An editor indents a snippet's lines to where it is put, and gives them the file's line ends."""
        return snippet.replace("\t", self._step).replace('"', self._quote)

    def plain(self, snippet: str) -> str:
        return without_stops(self.snippet(snippet)).replace("\n", self._newline + self._margin)
