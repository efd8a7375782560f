"""Random documents that use every part of a grammar, and mutations that mostly break it."""

import copy

from lxml import etree

from mef_lsp import grammar
from mef_lsp.checks.engine.registry import rules_of

CODES = {rule.code for rule in rules_of("grammar")} | {"scram-grammar"}
VALUES = [
    "n",
    "0",
    "1",
    "2",
    "-1",
    "+3",
    "1.5",
    ".5e-3",
    "0,1",
    "true",
    "True",
    " false ",
    "both",
    "hours",
    "MGL",
]
NAME_ATTRIBUTES = ("name", "state", "functional-event", "event-tree", "library", "symbol")
ATTRIBUTES = ["name", "role", "unit", "type", "value", "min", "max", "level", "direction", "state", "other"]


def in_tree(content):
    return f'<opsa-mef>\n  <define-fault-tree name="F">\n    {content}\n  </define-fault-tree>\n</opsa-mef>\n'


def in_gate(content):
    return in_tree(f'<define-gate name="G">{content}</define-gate>')


def in_parameter(content):
    return in_tree(f'<define-parameter name="P">{content}</define-parameter>')


def sample(pick, element, depth=0, without=()):
    found = etree.Element(element.tag)
    for name, attribute in element.attributes.items():
        if attribute.required or pick.random() < 0.5:
            datatype = attribute.datatype
            found.set(
                name,
                pick.choice(list(datatype.values)) if datatype.values else "n" if datatype.is_free else "2",
            )
    if element.takes_text:
        found.text = "words"
    state = element.start
    while not state.accepting or (state.following and len(found) < 4 and pick.random() < 0.95 - depth * 0.15):
        state = pick.choice(state.following) if depth < 7 else state.shortest_ending()[0]
        types = [each for tag, each in state.slot.types.items() if tag not in (*grammar.LINK_TAGS, *without)]
        simple = [each for each in types if each.start.accepting] if depth > 4 else []
        found.append(sample(pick, pick.choice(simple or types), depth + 1, without))
    return found


def mutate(pick, root, donors, tags):
    """One change, anywhere below the root."""
    element = pick.choice(list(root.iter()))
    parent = element.getparent()
    change = pick.randrange(9)
    if change == 0 or parent is None:
        element.insert(pick.randint(0, len(element)), copy.deepcopy(pick.choice(donors)))
    elif change == 1:
        parent.remove(element)
    elif change == 2:
        element.addnext(copy.deepcopy(element))
    elif change == 3:
        parent.insert(pick.randrange(len(parent)), element)
    elif change == 4:
        element.tag = pick.choice(tags)
    elif change == 5:
        parent.replace(element, copy.deepcopy(pick.choice(donors)))
    elif change == 6 and element.attrib:
        del element.attrib[pick.choice(element.keys())]
    elif change == 7:
        element.text = pick.choice(["text", " ", None])
    else:
        name = pick.choice(ATTRIBUTES + element.keys() * 5)
        element.set(name, "m" if name in NAME_ATTRIBUTES else pick.choice(VALUES))


def mutants(pick, originals, tags, count):
    donors = [element for root in originals for element in root.iterdescendants() if len(element) < 8]
    for _ in range(count):
        root = copy.deepcopy(pick.choice(originals))
        mutate(pick, root, donors, tags)
        yield root


def grammar_faults(fixture, root):
    """The messages on a document, which takes the place of the fixture's file."""
    fixture.workspace.open(fixture.key(), etree.tostring(root, encoding="unicode"))
    findings = fixture.findings(fixture.name)
    assert "internal-error" not in [each.code for each in findings], [each.message for each in findings]
    return [each.message for each in findings if each.code in CODES]
