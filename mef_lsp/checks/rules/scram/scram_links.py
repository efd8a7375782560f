"""Where SCRAM reads files, XIncludes and entities otherwise than the standard profile does."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from mef_lsp.analysis.values import content_of
from mef_lsp.checks.engine.check import Context
from mef_lsp.checks.engine.diagnostic import Diagnostic, Place, Related, Rule, at_span, at_value
from mef_lsp.checks.rules.common import ERROR, WARNING, example, resolved_references, scram_limit
from mef_lsp.checks.rules.names.reference_messages import describe, quoted
from mef_lsp.model.kinds import ANNOTATION_TAGS, DEFINED_BY, MODEL_LEVEL_TAGS, MODEL_TAGS
from mef_lsp.model.links import Link
from mef_lsp.model.units import DEFINITION_HOLDERS, Changes, Unit
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import ENTITY_TAG, FROM_ENTITY, XFALLBACK_TAG, XINCLUDE_TAG, Node

SCRAM_SKIPS_ENTITY = Rule(
    "scram-skips-entity",
    None,
    WARNING,
    "SCRAM silently skips the elements that an entity brings.",
    "It loads the model as if the entity reference were not there, which may be a different model. It is an "
    "error where the rest of the model needs those elements. Use XInclude instead. Entities in attribute values "
    "are safe.",
    '<!DOCTYPE opsa-mef [\n  <!ENTITY data "<model-data/>">\n]>\n' + example("    &data;"),
)

_ONLY_ONCE = ANNOTATION_TAGS | {*DEFINED_BY, "initial-state"}
_ENCODING_NAMES = {"ansi": "windows-1252", "utf-8-sig": "UTF-8"}
_ADVICE = "use xi:include, or write it in place"
_MAY_BE_EMPTY = (
    DEFINITION_HOLDERS
    | ANNOTATION_TAGS
    | {"define-basic-event", "define-house-event", "define-sequence", "block"}
)
_TWO_OR_MORE = frozenset(
    {"and", "or", "nand", "nor", "add", "sub", "mul", "div", "min", "max", "mean", "members"}
)


class ScramLinksCheck:
    def __init__(self, context: Context) -> None:
        self._model = context.model

    def update(self, changes: Changes | None) -> None:
        """Links are few, so they are judged afresh."""

    def diagnostics(self) -> Iterable[Diagnostic]:
        for document in self._model.documents.values():
            yield from _version(document)
            yield from _encoding(document)
            yield from _entity_paths(document)
        loaded: dict[tuple[Node, Node | None], Node] = {}
        first_links: dict[Document, Link] = {}
        for link in self._model.links:
            if link.node.tag == XINCLUDE_TAG and link.fault is None and not link.node.is_broken:
                yield from _address(link)
                if link.document is not None and link.node.get("parse") != "text":
                    # A link to a file that is already in its place brings nothing here, but does in SCRAM.
                    nodes = brought_by(link if link.nodes else first_links.get(link.document, link))
                    first_links.setdefault(link.document, link)
                    yield from _whole_model(link)
                    yield from _loaded_twice(link.node, nodes, loaded)
        if any(_has_markup_entities(document) for document in self._model.documents.values()):
            yield from self._entities()

    def _entities(self) -> Iterator[Diagnostic]:
        """Such files are rare, and reading the whole model again keeps this simple."""
        model = self._model
        places = [link.node for link in model.links if link.node.tag == ENTITY_TAG]
        places += [
            node.source
            for unit in model.general_units()
            for node in unit.nodes()
            if node.flags & FROM_ENTITY
            and node.source.parent is not None
            and not node.source.parent.flags & FROM_ENTITY
        ]
        for node in places:
            if not self._is_skipped(node.parent):
                needed = _is_needed(node)
                effect = (
                    f", and <{node.parent.tag}> is incomplete without them" if needed and node.parent else ""
                )
                message = f"SCRAM skips the elements that this entity brings{effect}; {_ADVICE}"
                yield Diagnostic(
                    SCRAM_SKIPS_ENTITY, at_span(node, node.span), message, (), ERROR if needed else None
                )
        for unit in model.units():
            if any(target and self._is_skipped(target.node) for target in unit.targets):
                yield from self._lost_targets(unit)

    def _is_skipped(self, node: Node | None) -> bool:
        return node is not None and bool(node.flags & FROM_ENTITY or self._model.is_fragment(node.document))

    def _lost_targets(self, unit: Unit) -> Iterator[Diagnostic]:
        for node, target in resolved_references(unit):
            is_lost = target is not None and self._is_skipped(target.node) and not self._is_skipped(node)
            if target and is_lost and not node.tag.startswith("test-"):
                message = f"{quoted(target.name)} is defined in an entity, which SCRAM skips; {_ADVICE}"
                yield Diagnostic(
                    SCRAM_SKIPS_ENTITY, at_value(node), message, (Related(target, describe(target)),), ERROR
                )


def brought_by(link: Link) -> Sequence[Node]:
    """What XInclude puts in the link's place. The model takes `/opsa-mef/*` for the whole file, root and all."""
    pointer = link.node.get("xpointer") or ""
    is_content = link.is_whole and len(link.nodes) == 1 and re.search(r"/[^/]+/(\*|node\(\)) *\)", pointer)
    return link.nodes[0].children if is_content else link.nodes


def _whole_model(link: Link) -> Iterator[Diagnostic]:
    node, brought = link.node, brought_by(link)
    if brought is link.nodes or node.parent is None or link.nodes[0].is_broken:
        return
    if not brought and "node()" not in node.attrs["xpointer"]:
        yield scram_limit(at_value(node, "href"), "SCRAM refuses a link that brings nothing; remove it")
    annotations = [each.tag for each in brought if each.tag in ANNOTATION_TAGS]
    position = node.parent.children.index(node) if annotations else 0
    before = [each.tag for each in node.parent.children[:position]]
    has_room = node.parent.tag != "model-data" and (
        not before or (before == ["label"] and "label" not in annotations)
    )
    if annotations and (not has_room or any(map(node.parent.child, annotations))):
        message = (
            f"SCRAM takes the linked model's <{annotations[0]}> too, which cannot stand here; "
            "write xpointer(/opsa-mef/*[not(self::label or self::attributes)])"
        )
        yield scram_limit(at_value(node, "xpointer"), message)


def _has_markup_entities(document: Document) -> bool:
    return any(entity.text is None or "<" in entity.text for entity in document.entities.values())


def _is_needed(node: Node) -> bool:
    parent = node.parent
    if parent is None or parent.tag in _MAY_BE_EMPTY:
        return False
    left = [
        child for child in content_of(parent) if child.tag != ENTITY_TAG and not child.flags & FROM_ENTITY
    ]
    if parent.tag in ("define-event-tree", "define-branch", "initial-state", "path"):
        return not left or left[-1].tag not in ("initial-state", "fork", "sequence", "branch")
    if parent.tag in ("fork", "define-rule"):
        return not left
    return parent.tag not in _TWO_OR_MORE or len(left) < 2


def _version(document: Document) -> Iterator[Diagnostic]:
    found = re.match(r"""\ufeff?<\?xml\s+version\s*=\s*["'](1\.[0-9]+)["']""", document.text[:200])
    if found and found[1] != "1.0":
        yield scram_limit(
            Place(document.root, *found.span(1)), 'SCRAM reads only XML 1.0; write version="1.0"'
        )


def _encoding(document: Document) -> Iterator[Diagnostic]:
    found = re.match(r"""\ufeff?<\?xml\s[^<>]*?encoding\s*=\s*["']([^"']*)""", document.text[:200])
    place = Place(document.root, *(found.span(1) if found else (0, 1)))
    if document.encoding.codec.startswith("utf-32"):
        yield scram_limit(place, "SCRAM does not read UTF-32; save the file as UTF-8")
    elif found and (right := _ENCODING_NAMES.get(found[1].lower())):
        yield scram_limit(place, f"SCRAM does not know the encoding {quoted(found[1])}; write {right}")


def _as_uri(path: str) -> str | None:
    """None if it is one already."""
    if not re.search(r"[^-\w.~:/?@!$&'()*+,;=%]", path, re.ASCII):
        return None
    from urllib.parse import quote

    return quote(path.strip().replace("\\", "/"), safe="/:%")


def _entity_paths(document: Document) -> Iterator[Diagnostic]:
    """SCRAM refuses these although it never opens them."""
    for entity in document.entities.values():
        if entity.system and entity.declared_in == document.key and (written := _as_uri(entity.system)):
            place = Place(document.root, entity.start, entity.end)
            yield scram_limit(place, f"SCRAM needs the path as a URI; write {quoted(written)}")


def _address(link: Link) -> Iterator[Diagnostic]:
    node = link.node
    href = node.attrs.get("href", "")
    if link.document is None and node.child(XFALLBACK_TAG) is not None:
        message = f"{quoted(href)} cannot be loaded, and SCRAM fails despite the fallback; correct the link"
        yield scram_limit(at_value(node, "href"), message)
    elif node.get("xpointer") == "":
        yield scram_limit(at_value(node, "xpointer"), "SCRAM refuses an empty pointer; remove the attribute")
    elif written := _as_uri(href):
        yield scram_limit(at_value(node, "href"), f"SCRAM needs the path as a URI; write {quoted(written)}")


def _loaded_twice(
    link: Node, nodes: Iterable[Node], loaded: dict[tuple[Node, Node | None], Node]
) -> Iterator[Diagnostic]:
    container = (
        link.parent
        if link.parent is not None and link.parent.tag not in MODEL_TAGS | {"model-data"}
        else None
    )
    earlier = None
    for node in nodes:
        if node.tag in _ONLY_ONCE or (node.tag == "model-data" and node.children):
            key = node, None if node.tag in MODEL_LEVEL_TAGS else container
            earlier = earlier or loaded.get(key)
            loaded.setdefault(key, link)
    if earlier is not None and earlier is not link:
        message = "SCRAM loads these elements a second time here, and refuses the repeat; remove one link"
        yield scram_limit(
            at_value(link, "href"), message, Related(at_value(earlier, "href"), "the first link")
        )


RULES = (SCRAM_SKIPS_ENTITY,)
