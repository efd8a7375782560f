"""Seeded mutations that mostly keep to the grammar, so that they reach the checks behind it."""

import copy
import random

from lxml import etree

ALIKE = [
    ["and", "or", "xor", "nand", "nor", "not", "iff", "imply"],
    ["event", "gate", "basic-event", "house-event"],
    ["add", "sub", "mul", "div", "mod", "pow", "min", "exponential"],
    ["uniform-deviate", "normal-deviate", "lognormal-deviate", "gamma-deviate", "beta-deviate"],
    ["float", "int"],
    ["sequence", "branch"],
    ["rule", "event-tree"],
    ["define-basic-event", "define-parameter", "define-house-event"],
    ["define-fault-tree", "define-component"],
]
VALUES = [
    "0",
    "1",
    "-1",
    "2",
    "0.5",
    "1.0001",
    "1e-400",
    "1e400",
    "INF",
    "NaN",
    "3000000000",
    "0,1",
    "true",
    "",
]
CHOICES = {
    "value": VALUES,
    "time-fraction": VALUES,
    "min": ["0", "1", "2", "3", "4"],
    "level": ["0", "1", "2", "3", "4"],
    "model": ["beta-factor", "MGL", "alpha-factor", "phi-factor"],
    "role": ["private", "public"],
    "unit": ["hours", "years", "hours-1"],
    "type": ["gate", "basic-event", "delete-terms", "recovery-rule", "exchange-event"],
}
OPTIONAL = {
    "role": [
        "define-gate",
        "define-basic-event",
        "define-house-event",
        "define-parameter",
        "define-component",
    ],
    "unit": ["define-parameter", "parameter", "system-mission-time"],
    "type": ["event", "define-substitution"],
    "level": ["factor"],
}


def delete(pick, element, elements):
    element.getparent().remove(element)


def repeat(pick, element, elements):
    element.addnext(copy.deepcopy(element))


def swap(pick, element, elements):
    if element.getnext() is not None:
        element.getnext().addnext(element)


def transplant(pick, element, elements):
    alike = next((tags for tags in ALIKE if element.tag in tags), [element.tag])
    parent = element.getparent()
    donors = [other for other in elements if other.tag in alike or other.getparent().tag == parent.tag]
    parent.replace(element, copy.deepcopy(pick(donors)))


def move(pick, element, elements):
    homes = [other for other in elements if other.tag in ("model-data", *ALIKE[-1])]
    homes = [home for home in homes if home is not element and element not in home.iterancestors()]
    if homes and element.tag.startswith("define-"):
        pick(homes).append(element)


def retag(pick, element, elements):
    element.tag = pick(next((tags for tags in ALIKE if element.tag in tags), [element.tag]))


def change_attribute(pick, element, elements):
    if not element.attrib:
        return
    key = pick(list(element.attrib))
    if key in CHOICES:
        element.set(key, pick(CHOICES[key]))
        return
    name = pick([other.get(key) for other in elements if other.get(key)] or ["x"])
    outer = pick([other.get("name", "x") for other in elements if other.tag in ALIKE[-1]] or ["x"])
    element.set(key, pick([name] * 6 + [f"{outer}.{name}", f" {name} ", name.swapcase(), f"1{name}"]))


def add_attribute(pick, element, elements):
    keys = [key for key, tags in OPTIONAL.items() if element.tag in tags]
    if keys:
        key = pick(keys)
        element.set(key, pick(CHOICES[key]))


def drop_attribute(pick, element, elements):
    if element.attrib:
        del element.attrib[pick(list(element.attrib))]


def annotate(pick, element, elements):
    if element.tag.startswith("define-") and element.find("label") is None:
        names = [pick("abc") for _ in range(pick([0, 1, 2, 2]))]
        entries = "".join(f'<attribute name="{name}" value="1"/>' for name in names)
        element.insert(0, etree.fromstring(f"<attributes>{entries}</attributes>"))


MUTATIONS = [delete, repeat, swap, transplant, move, retag, add_attribute] * 2
MUTATIONS += [change_attribute] * 6 + [drop_attribute, annotate]


def mutate(data, seed):
    """The model, given as bytes, with one change."""
    pick = random.Random(seed).choice
    root = etree.fromstring(data, etree.XMLParser(remove_comments=True))
    before = etree.tostring(root, encoding="unicode")
    for _ in range(100):
        elements = list(root.iterdescendants(etree.Element))
        if not elements:
            break
        # By tag first, so that rare elements get their turn.
        tag = pick(sorted({element.tag for element in elements}))
        pick(MUTATIONS)(pick, pick([element for element in elements if element.tag == tag]), elements)
        if (after := etree.tostring(root, encoding="unicode")) != before:
            return after
    return before


def split(data, seed):
    """The model as `main.xml`, with one element or one container's content moved behind an XInclude."""
    rng = random.Random(seed)
    root = etree.fromstring(data, etree.XMLParser(remove_comments=True))
    elements = list(root.iterdescendants(etree.Element))
    tag = rng.choice(sorted({element.tag for element in elements}))
    element = rng.choice([each for each in elements if each.tag == tag])
    link = etree.Element("{http://www.w3.org/2001/XInclude}include", href="part.xml")
    element.addprevious(link)
    part = etree.Element("opsa-mef")
    part.extend([element, *(element.itersiblings() if rng.random() < 0.3 else ())])
    if len(part) == 1 and rng.random() < 0.5:
        part = element
    else:
        link.set(
            "xpointer", rng.choice(["xpointer(/opsa-mef/*)", f"xpointer(/opsa-mef/{tag})", "element(/1/1)"])
        )
    if rng.random() < 0.1:
        link.addnext(copy.copy(link))
    files = {"main.xml": root, "part.xml": part}
    return {name: etree.tostring(top, encoding="unicode", with_tail=False) for name, top in files.items()}
