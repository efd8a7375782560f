"""XPointer, over our own tree so that it works on half-typed text."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache

from mef_lsp.model.kinds import MODEL_TAGS
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import excerpt, is_xml_name
from mef_lsp.syntax.tree import Node

_STEP = r"""/(\*|node\(\)|[A-Za-z_][\w-]*)(?:\[@([\w-]+) ?= ?(?:'([^']*)'|"([^"]*)")\])?"""
_XML_ID = "{http://www.w3.org/XML/1998/namespace}id"

# A node's children, with the XIncludes and entities among them replaced by what they bring.
Children = Callable[[Node], Sequence[Node]]


class PointerError(Exception):
    """The argument is the message."""


def select(
    document: Document, pointer: str, children: Children = lambda node: node.children
) -> list[Node] | None:
    """The elements that a pointer picks, or None if it picks the whole model."""
    parts = [("element", pointer)] if is_xml_name(pointer) else _scheme_parts(pointer)
    if not parts:
        raise PointerError(f"'{excerpt(pointer)}' is not a pointer; write for example xpointer(/opsa-mef/*)")
    for scheme, data in parts:
        if _is_all_content(document, data):
            return None
        found = (_by_position if scheme == "element" else _by_xpath)(document.root, data, children)
        if found:
            return None if found == document.root.children else found
    if is_xml_name(pointer):
        name = excerpt(pointer)
        raise PointerError(
            f"no element has the ID '{name}'; to pick by name, write xpointer(//*[@name='{name}'])"
        )
    return []


def takes_content(document: Document, pointer: str) -> bool:
    """Where `select` gives the whole model: whether the pointer leaves out the root element itself."""
    return any(_is_all_content(document, data) for _, data in _scheme_parts(pointer))


def _is_all_content(document: Document, path: str) -> bool:
    tops = document.root.children
    is_model = len(tops) == 1 and tops[0].tag in MODEL_TAGS
    return is_model and path in (f"/{tops[0].tag}/*", f"/{tops[0].tag}/node()", "/*/*", "/*/node()")


@lru_cache(maxsize=256)
def _scheme_parts(pointer: str) -> list[tuple[str, str]]:
    parts, depth, start, scheme = [], 0, 0, ""
    for token in re.finditer(r"\^.|[()]", pointer):
        if token.group() == "(":
            if depth == 0:
                scheme, start = pointer[start : token.start()].strip(), token.end()
            depth += 1
        elif token.group() == ")":
            depth -= 1
            if depth == 0:
                parts.append((scheme, re.sub(r"\^(.)", r"\1", pointer[start : token.start()]).strip()))
                start = token.end()
    return [] if depth else [part for part in parts if part[0] in ("xpointer", "xpath1", "element")]


def _id_of(node: Node) -> str | None:
    return node.get("xml:id") or node.get(node.document.id_attributes.get(node.tag, ""))


def _by_position(node: Node, path: str, children: Children) -> list[Node]:
    name, *steps = path.split("/")
    if not (is_xml_name(name) if name else steps) or not all(
        re.fullmatch(r"[1-9][0-9]{0,8}", each) for each in steps
    ):
        raise PointerError("element() takes an ID, positions or both, as in element(/1/2)")
    pending = [node]
    while name and _id_of(node) != name:
        if not pending:
            return []
        node = pending.pop()
        pending += reversed(children(node))
    for step in map(int, steps):
        if step > len(below := children(node)):
            return []
        node = below[step - 1]
    return [node]


def _by_xpath(root: Node, path: str, children: Children) -> list[Node]:
    if not re.fullmatch(f"(?:{_STEP})+", path):
        return _by_lxml(root, path, children)
    # Child steps are nearly all that is written, and need no copy of the tree on each keystroke.
    nodes, steps = [root], re.findall(_STEP, path)
    for count, (tag, key, single, double) in enumerate(steps, 1):
        is_any = tag in ("*", "node()")
        if is_any and not key and count == len(steps):
            return [child for node in nodes for child in node.children]  # links among them are followed later
        nodes = [
            child
            for node in nodes
            for child in children(node)
            if (is_any or tag == child.tag) and (not key or child.attrs.get(key) == (single or double))
        ]
    return nodes


def _by_lxml(root: Node, path: str, children: Children) -> list[Node]:
    from lxml import etree

    origins: dict[etree._Element, Node] = {}
    pending: list[tuple[Node, etree._Element | None]] = [(node, None) for node in children(root)[:1]]
    while pending:
        node, parent = pending.pop()
        tag = node.tag if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_.-]*", node.tag) else "_"
        element = etree.Element(tag) if parent is None else etree.SubElement(parent, tag)
        for key, value in node.attrs.items():
            with suppress(ValueError):
                element.set(key, value)
        if identifier := _id_of(node):
            with suppress(ValueError):
                element.set(_XML_ID, identifier)
        if node.tag == "label":
            with suppress(ValueError):
                element.text = node.text
        origins[element] = node
        pending += [(child, element) for child in reversed(children(node))]
    if not origins:
        return []
    try:
        found = next(iter(origins)).getroottree().xpath(path)
    except (etree.XPathError, ValueError) as error:
        raise PointerError(f"the XPath '{excerpt(path)}' is not valid: {error}") from None
    return (
        [origins[each] for each in found if isinstance(each, etree._Element)]
        if isinstance(found, list)
        else []
    )
