"""What a quick fix works with. One is offered only where it mends the fault in every model that shares the text."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from mef_lsp.checks.engine.diagnostic import Finding, Lookup
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.edits.change import Action, Change, Edit, RefusalError, ready
from mef_lsp.edits.layout import removal
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing, picks_a_part
from mef_lsp.edits.values import escaped, retag
from mef_lsp.model.model import Model
from mef_lsp.model.units import anchored_element
from mef_lsp.syntax.tree import FROM_ENTITY, Node

Actions = Iterator[Action]
Fix = Callable[["Fixing"], Iterable[Action]]


class Fixing:
    """A finding for which fixes are wanted."""

    def __init__(self, sharing: Sharing, model: Model, finding: Finding, takes_blanks: bool) -> None:
        self.sharing, self.model, self.finding = sharing, model, finding
        self.takes_blanks = takes_blanks  # whether the editor can lead the analyst to an `edits.blanks.BLANK`
        self.node = anchored_element(finding.diagnostic.anchor.node, finding.span.start)

    @property
    def lookup(self) -> Lookup:
        assert self.finding.diagnostic.lookup is not None
        return self.finding.diagnostic.lookup

    def offers(self, *fixes: Fix) -> Actions:
        """In the order in which an editor lists them. A fix that refuses does not stop the others."""
        for fix in fixes:
            with suppress(RefusalError):
                yield from fix(self)

    def change(self, *edits: Edit) -> Change:
        """For edits that add, move or remove elements, which could mislead an XPointer."""
        return Change(keep_pointers(self.sharing, edits))

    def removal(self, title: str, node: Node) -> Actions:
        parent = node.parent
        if node.is_broken or parent is None or (parent.parent is None and len(parent.children) == 1):
            return
        links = [link for model in self.sharing.models(node.document.key) for link in model.links]
        # An XPointer must not be left with nothing to pick.
        if not any(picks_a_part(link) and list(link.nodes) == [node] for link in links):
            yield Action(title, lambda: self.change(removal(node)))


def fixes_for(sharing: Sharing, finding: Finding, takes_blanks: bool = False) -> list[Action]:
    fix, model = finding.diagnostic.fix, finding.model
    if fix is None or model is None or finding.diagnostic.anchor.node.flags & FROM_ENTITY:
        return []
    return list(Fixing(sharing, model, finding, takes_blanks).offers(fix))


def change_to(*texts: str, is_sure: bool = False) -> Fix:
    """Replaces the marked name or value. A lone replacement that only changes letter case is always sure."""

    def fix(fixing: Fixing) -> Actions:
        span = fixing.finding.span
        for text in texts if span != fixing.node.source.tag_span else ():
            is_preferred = len(texts) == 1 and (is_sure or text.lower() == span.text.lower())
            edit = Edit(span, escaped(span.document, text))
            yield ready(f"Change to {quoted(text)}", edit, is_preferred=is_preferred)

    return fix


def change_tag(tag: str | None) -> Fix:
    return lambda fixing: [ready(f"Change to <{tag}>", *retag(fixing.node.source, tag))] if tag else []
