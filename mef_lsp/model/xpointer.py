"""XPointer, over our own tree so that it works on half-typed text."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import lru_cache

from mef_lsp.model.kinds import MODEL_TAGS
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tags import excerpt
from mef_lsp.syntax.tree import Node

_STEP = r"""/(\*|node\(\)|[A-Za-z_][\w-]*)(?:\[@([\w-]+) ?= ?(?:'([^']*)'|"([^"]*)")\])?"""


class PointerError(Exception):
    """The argument is the message."""


def select(document: Document, pointer: str) -> list[Node] | None:
    """The elements that a pointer picks, or None if it picks the whole model."""
    parts = _scheme_parts(pointer)
    if not parts:
        raise PointerError(f"'{excerpt(pointer)}' is not a pointer; write for example xpointer(/opsa-mef/*)")
    tops = document.root.children
    for scheme, data in parts:
        if len(tops) == 1 and tops[0].tag in MODEL_TAGS:
            is_everything = data in (f"/{tops[0].tag}/*", f"/{tops[0].tag}/node()", "/*/*", "/*/node()")
            if is_everything:
                return None
        found = _by_position(document, data) if scheme == "element" else _by_xpath(document, data)
        if found:
            return None if found == tops else found
    return []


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


def _by_position(document: Document, steps: str) -> list[Node]:
    if not re.fullmatch(r"(/[1-9][0-9]{0,8})+", steps):
        raise PointerError("element() takes positions, as in element(/1/2)")
    node = document.root
    for step in map(int, steps[1:].split("/")):
        if step > len(node.children):
            return []
        node = node.children[step - 1]
    return [node]


def _by_xpath(document: Document, path: str) -> list[Node]:
    if not re.fullmatch(f"(?:{_STEP})+", path):
        return _by_lxml(document, path)
    # Child steps are nearly all that is written, and need no copy of the tree on each keystroke.
    nodes = [document.root]
    for tag, key, single, double in re.findall(_STEP, path):
        nodes = [
            child
            for node in nodes
            for child in node.children
            if tag in ("*", "node()", child.tag) and (not key or child.attrs.get(key) == (single or double))
        ]
    return nodes


def _by_lxml(document: Document, path: str) -> list[Node]:
    from lxml import etree

    origins: dict[etree._Element, Node] = {}
    pending: list[tuple[Node, etree._Element | None]] = [(node, None) for node in document.root.children[:1]]
    while pending:
        node, parent = pending.pop()
        tag = node.tag if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_.-]*", node.tag) else "_"
        element = etree.Element(tag) if parent is None else etree.SubElement(parent, tag)
        for key, value in node.attrs.items():
            with suppress(ValueError):
                element.set(key, value)
        if node.tag == "label":
            with suppress(ValueError):
                element.text = node.text
        origins[element] = node
        pending += [(child, element) for child in reversed(node.children)]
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
