"""What SCRAM refuses in files and XIncludes."""

import re
from collections.abc import Iterable
from urllib.parse import quote

from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import Anchor, Diagnostics, Related, at_value
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.scram.scram_limit import report_limit
from mef_lsp.model.kinds import ANNOTATION_TAGS, DEFINED_BY, MODEL_LEVEL_TAGS, MODEL_TAGS
from mef_lsp.model.links import Link, brought_by
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import XFALLBACK_TAG, XINCLUDE_TAG, Node

_ONLY_ONCE = ANNOTATION_TAGS | {*DEFINED_BY, "initial-state"}
_ENCODING_NAMES = {"ansi": "windows-1252", "utf-8-sig": "UTF-8"}


class FileCheck(Check):
    profile = "scram"

    def diagnostics(self) -> Diagnostics:
        for document in self.model.documents.values():
            yield from _prolog(document)
        loaded: dict[tuple[Node, Node | None], Node] = {}
        first_links: dict[Document, Link] = {}
        for link in self.model.links:
            if link.node.tag == XINCLUDE_TAG and link.fault is None and not link.node.is_broken:
                yield from _address(link)
                if link.document is not None and link.node.get("parse") != "text":
                    # A link to a file that is already in its place brings nothing here, but does in SCRAM.
                    nodes = brought_by(link if link.nodes else first_links.get(link.document, link))
                    first_links.setdefault(link.document, link)
                    yield from _whole_model(link)
                    yield from _loaded_twice(link.node, nodes, loaded)


def _prolog(document: Document) -> Diagnostics:
    root, head = document.root, document.characters[:200]
    for start, end, message in document.objections:
        yield report_limit(Anchor(root, start, end), f"SCRAM refuses this DOCTYPE: {message}")
    found = re.match(r"""\ufeff?<\?xml\s+version\s*=\s*["'](1\.[0-9]+)["']""", head)
    if found and found[1] != "1.0":
        yield report_limit(Anchor(root, *found.span(1)), "SCRAM reads only XML 1.0", 'write version="1.0"')
    found = re.match(r"""\ufeff?<\?xml\s[^<>]*?encoding\s*=\s*["']([^"']*)""", head)
    anchor = Anchor(root, *(found.span(1) if found else (0, 1)))
    if document.encoding.codec.startswith("utf-32"):
        yield report_limit(anchor, "SCRAM does not read UTF-32", "save the file as UTF-8")
    elif found and (right := _ENCODING_NAMES.get(found[1].lower())):
        yield report_limit(anchor, f"SCRAM does not know the encoding {quoted(found[1])}", f"write {right}")
    for entity in document.entities.values():  # SCRAM judges their paths although it never opens them
        if entity.system and entity.declared_in == document.key:
            yield from _uri(Anchor(root, entity.start, entity.end), entity.system)


def _uri(anchor: Anchor, path: str) -> Diagnostics:
    if re.search(r"[^-\w.~:/?@!$&'()*+,;=%]", path, re.ASCII):
        written = quote(path.strip().replace("\\", "/"), safe="/:%")
        yield report_limit(anchor, "SCRAM needs the path as a URI", f"write {quoted(written)}")


def _address(link: Link) -> Diagnostics:
    node, href = link.node, link.node.attrs.get("href", "")
    if link.document is None and node.child(XFALLBACK_TAG) is not None:
        problem = f"{quoted(href)} cannot be loaded, and SCRAM fails despite the fallback"
        yield report_limit(at_value(node, "href"), problem, "correct the link")
    elif node.get("xpointer") == "":
        yield report_limit(
            at_value(node, "xpointer"), "SCRAM refuses an empty pointer", "remove the attribute"
        )
    else:
        yield from _uri(at_value(node, "href"), href)


def _whole_model(link: Link) -> Diagnostics:
    node, brought = link.node, brought_by(link)
    if brought is link.nodes or node.parent is None or link.nodes[0].is_broken:
        return
    if not brought and "node()" not in node.attrs["xpointer"]:
        yield report_limit(at_value(node, "href"), "SCRAM refuses a link that brings nothing", "remove it")
    if annotations := [each.tag for each in brought if each.tag in ANNOTATION_TAGS]:
        before = [each.tag for each in node.parent.children[: node.parent.children.index(node)]]
        is_first = not before or (before == ["label"] and "label" not in annotations)
        if not is_first or node.parent.tag == "model-data" or any(map(node.parent.child, annotations)):
            problem = f"SCRAM takes the linked model's <{annotations[0]}> too, which cannot stand here"
            advice = "write xpointer(/opsa-mef/*[not(self::label or self::attributes)])"
            yield report_limit(at_value(node, "xpointer"), problem, advice)


def _loaded_twice(
    link: Node, nodes: Iterable[Node], loaded: dict[tuple[Node, Node | None], Node]
) -> Diagnostics:
    container = link.parent if link.parent and link.parent.tag not in MODEL_TAGS | {"model-data"} else None
    earlier = None
    for node in nodes:
        if node.tag in _ONLY_ONCE or (node.tag == "model-data" and node.children):
            key = node, None if node.tag in MODEL_LEVEL_TAGS else container
            earlier = earlier or loaded.get(key)
            loaded.setdefault(key, link)
    if earlier is not None and earlier is not link:
        problem = "SCRAM loads these elements a second time here, and refuses the repeat"
        related = Related(at_value(earlier, "href"), "the first link")
        yield report_limit(at_value(link, "href"), problem, "remove one link", related)
