"""A text with its tree, kept in step edit by edit."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mef_lsp.syntax.encoding import Encoding
from mef_lsp.syntax.entities import Entity, Expander
from mef_lsp.syntax.limits import FILE_TOO_LARGE, MAX_FILE_BYTES, LimitError
from mef_lsp.syntax.lines import LineIndex
from mef_lsp.syntax.parser import Parser
from mef_lsp.syntax.patch import patched
from mef_lsp.syntax.reuse import Run, reusable_runs
from mef_lsp.syntax.rope import Rope
from mef_lsp.syntax.tags import XML_SPACE, SyntaxFault, excerpt
from mef_lsp.syntax.tree import DOCUMENT_TAG, FROM_ENTITY, HAS_TEXT, Dialect, Node, Span

_CONTROLS = [chr(code) for code in (*range(9), 11, 12, *range(14, 32), 0xFFFE, 0xFFFF)]
_MAX_CONTROL_FAULTS = 20
_CONTENT_PIECE = r"(?s)<!--.*?-->|<\?.*?\?>|<!\[CDATA\[(.*?)\]\]>|([^<]+)"
_COMPARE_STEP = 65536
LONG_TEXT = 2_000_000  # from here on, copying the text would be most of the cost of a key


class Inherited(NamedTuple):
    """What an external entity takes over from the document that refers to it."""

    entities: Mapping[str, Entity] = {}
    namespaces: Mapping[str, str] = {}


class _Tree(NamedTuple):
    root: Node
    parser: Parser  # with all else that it found
    refusal: SyntaxFault | None = None


class Document:
    """Parsed on first need, so that other XML which an editor has open costs only its text."""

    def __init__(self, key: str, text: str, dialect: Dialect, inherited: Inherited | None = None) -> None:
        self.key = key  # the owner's name for it: a normalised path, or the URI of an untitled buffer
        # For slices and the length, which `text` would give only after joining a long text that was edited.
        self.characters: str | Rope = text
        self.dialect = dialect
        self.inherited = inherited or Inherited()
        self.revision = 0
        # How the file is stored, when the text came from disk.
        self.encoding = Encoding()
        self.encoding_fault: SyntaxFault | None = None
        self._lines: LineIndex | None = None
        self._may_have_controls = True
        self._uses_declarations = False
        self._tree: _Tree | None = None

    def __repr__(self) -> str:
        return f"Document({self.key!r})"

    @property
    def text(self) -> str:
        return str(self.characters)

    @property
    def root(self) -> Node:
        return self._parsed().root

    @property
    def refusal(self) -> SyntaxFault | None:
        """The limit that the text passes. Then the tree is empty."""
        return self._parsed().refusal

    @property
    def links(self) -> list[Node]:
        return (self._tree or self._parsed()).parser.links

    @property
    def entities(self) -> dict[str, Entity]:
        return self._parsed().parser.entities

    @property
    def namespaces(self) -> dict[str, str]:
        return self._parsed().parser.namespaces

    @property
    def id_attributes(self) -> Mapping[str, str]:
        """For each tag, the attribute that the DOCTYPE declares as its ID."""
        doctype = self._parsed().parser.doctype
        return doctype.id_attributes if doctype else {}

    @property
    def objections(self) -> Sequence[SyntaxFault]:
        """Slips in a well-formed DOCTYPE that libxml2 reports as errors, and then passes over."""
        doctype = self._parsed().parser.doctype
        return doctype.objections if doctype else ()

    @property
    def uses_declarations(self) -> bool:
        """Whether it has ever used an entity or a prefix. If not, `inherited` makes no difference."""
        self._parsed()
        return self._uses_declarations

    @property
    def lines(self) -> LineIndex:
        if self._lines is None:
            self._lines = LineIndex(self.characters)
        return self._lines

    @property
    def newline(self) -> str:
        """The line end that the file uses."""
        return self.characters[self.lines.line_end(0) : self.lines.line_start(1)] or "\n"

    def edit(self, start: int, end: int, replacement: str) -> None:
        """Replace start..end. Nodes outside it keep their identity; the others must not be used again."""
        characters = self.characters
        if isinstance(characters, str) and len(characters) < LONG_TEXT:
            self.characters = "".join((characters[:start], replacement, characters[end:]))
        else:
            self.characters = Rope(characters) if isinstance(characters, str) else characters
            self.characters.edit(start, end, replacement)
        if self._lines is not None:
            self._lines.update(self.characters, start, end)
        self._may_have_controls = self._may_have_controls or any(sign in replacement for sign in _CONTROLS)
        self.revision += 1
        if (old := self._tree) is not None:
            growth = len(replacement) - (end - start)
            # A fault reaches beyond its element, and so does text outside the root, whose place is kept.
            is_sound = not old.parser.faults and old.parser.loose_text is None
            is_long = LONG_TEXT <= len(self.characters) <= MAX_FILE_BYTES
            if is_long and is_sound and (root := patched(old.root, old.parser.marks, start, end, growth)):
                self._tree = old._replace(root=root)
                return
            self._tree = self._parse(reusable_runs(old.root, old.parser.marks, start, end, growth))
            if self.namespaces != old.parser.namespaces:
                self._tree = None

    def replace(self, text: str) -> None:
        """Take a whole new text, as an edit of the part that differs."""
        if text != self.text:
            limit = min(len(text), len(self.text))
            start = _common_length(self.text, text, limit, from_end=False)
            kept = _common_length(self.text, text, limit - start, from_end=True)
            self.edit(start, len(self.text) - kept, text[start : len(text) - kept])

    def inherit(self, inherited: Inherited) -> None:
        if inherited != self.inherited:
            self.inherited = inherited
            if self._uses_declarations:
                self._tree = None
                self.revision += 1

    def refuse(self, message: str) -> None:
        """Give up on a file that was not even read."""
        self._tree = self._refused(message, 0)
        self.revision += 1

    def _bare_root(self) -> Node:
        return Node(self, None, DOCUMENT_TAG, {}, 0, 0)

    def _refused(self, message: str, offset: int) -> _Tree:
        parser = Parser(self._bare_root(), "")
        return _Tree(parser.parse(), parser, SyntaxFault(offset, min(offset + 1, len(self.text)), message))

    def _parsed(self) -> _Tree:
        if self._tree is None:
            self._tree = self._parse()
        return self._tree

    def _parse(self, runs: dict[int, Run] | None = None) -> _Tree:
        if len(self.text) > MAX_FILE_BYTES:
            return self._refused(FILE_TOO_LARGE, 0)
        parser = Parser(self._bare_root(), self.text, runs)
        try:
            root = parser.parse(may_sketch=True)
        except LimitError as error:
            return self._refused(str(error), error.offset)
        self._uses_declarations |= parser.uses_declarations
        return _Tree(root, parser)

    def parse_skimmed(self, node: Node) -> list[Node]:
        return Parser(node, node.span.text).parse_skimmed()

    def faults(self, *, fragment: bool = False) -> list[SyntaxFault]:
        """Why the text is not well formed. A `fragment` may have any number of top elements."""
        if self.refusal:
            return []
        found = self._parsed().parser.faults
        faults = [*filter(None, [self.encoding_fault]), *found, *self._control_faults()]
        return faults if fragment or found else faults + self._top_level_faults()

    def _control_faults(self) -> list[SyntaxFault]:
        present = [sign for sign in _CONTROLS if sign in self.text] if self._may_have_controls else []
        self._may_have_controls = bool(present)
        faults: list[SyntaxFault] = []
        for found in re.finditer(f"[{''.join(present)}]+", self.text) if present else ():
            message = f"the control character U+{ord(found.group()[0]):04X} is not allowed in XML; remove it"
            faults.append(SyntaxFault(found.start(), found.end(), message))
            if len(faults) == _MAX_CONTROL_FAULTS:
                break
        return faults

    def _top_level_faults(self) -> list[SyntaxFault]:
        tops = self.root.children
        if found := re.match(r"\ufeff?(<\?xml)\s++(?!version)", self.characters[:200]):
            return [
                SyntaxFault(
                    *found.span(1), 'the XML declaration lacks its version; write <?xml version="1.0" …'
                )
            ]
        if self.root.flags & HAS_TEXT:
            span = next(iter(self.text_spans(self.root)), Span(self, 0, 0))
            return [SyntaxFault(span.start, span.end, "text is not allowed outside the root element")]
        if (loose := self._parsed().parser.loose_text) is not None:
            return [
                SyntaxFault(
                    loose, loose + 1, "only white space and comments may stand outside the root element"
                )
            ]
        if len(tops) > 1:
            _, start, end = tops[1].tag_span
            message = (
                f"a file has one root element; move <{excerpt(tops[1].tag)}> inside <{excerpt(tops[0].tag)}>"
            )
            return [SyntaxFault(start, end, message)]
        if not tops:
            return [SyntaxFault(0, 0, "the file has no root element")]
        return []

    def _pieces(self, node: Node) -> list[re.Match[str]]:
        """The text, comments and CDATA directly inside a node."""
        if node.flags & FROM_ENTITY:
            return []
        start = node.start
        edges = [start + node.head]
        for child in node.children:
            edges += (start + child.offset, start + child.offset + child.length)
        edges.append(start + node.length - node.tail)
        if node.tag == DOCUMENT_TAG and (doctype := self.text.find("<!DOCTYPE", 0, edges[1])) >= 0:
            edges[0] = max(self.text.rfind(">", doctype, edges[1]) + 1, edges[0])
        pattern = re.compile(_CONTENT_PIECE)
        gaps = zip(edges[::2], edges[1::2], strict=True)
        return [piece for begin, end in gaps for piece in pattern.finditer(self.text, begin, end)]

    def text_spans(self, node: Node) -> list[Span]:
        """Where text other than white space stands directly inside a node."""
        spans = []
        for piece in self._pieces(node):
            if piece.lastindex and (content := piece.group(piece.lastindex).strip(XML_SPACE + "\ufeff")):
                start = self.text.index(content, piece.start(piece.lastindex))
                spans.append(Span(self, start, start + len(content)))
        return spans

    def character_data(self, node: Node) -> str:
        expander = Expander(self.entities)
        try:
            return "".join(
                expander.expand(piece[2], 0, lambda fault: None) if piece[2] else piece[1] or ""
                for piece in self._pieces(node)
            )
        except LimitError:
            return ""


def _common_length(first: str, second: str, limit: int, *, from_end: bool) -> int:
    """How many characters two texts share at one end, compared in shrinking slices for speed."""
    shared, step = 0, _COMPARE_STEP
    while step:
        reach = shared + step
        a, b = (len(first) - reach, len(second) - reach) if from_end else (shared, shared)
        if reach <= limit and first[a : a + step] == second[b : b + step]:
            shared = reach
        else:
            step //= 2
    return shared
