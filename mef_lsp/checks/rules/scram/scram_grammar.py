"""SCRAM does not read this, though MEF allows it.

SCRAM 0.16.2 reads a part of MEF. It has no `include`, `iff`, `imply` or `cardinality`, no `set-gate`,
`set-basic-event` or `set-parameter`, no consequences, no groups of initiating events and no attributes of other
namespaces. Its root is `opsa-mef`, its labels are not empty, and its phases only set house events. `schema/scram.rng`
has every difference.

    <define-gate name="NoFlow"><imply><constant value="true"/><constant value="false"/></imply></define-gate>
"""

import re

from mef_lsp.checks.engine.diagnostic import ERROR, Diagnostic, Diagnostics, Rule, at_tag, at_value
from mef_lsp.checks.rules.grammar._words import SCRAM_NAME, what_it_holds
from mef_lsp.grammar.tables import ElementType
from mef_lsp.model.kinds import MODEL_LEVEL_TAGS, MODEL_TAGS
from mef_lsp.model.links import Link, brought_by
from mef_lsp.model.names import identifier_fault
from mef_lsp.syntax.tags import XML_SPACE, excerpt
from mef_lsp.syntax.tree import FROM_ENTITY, XINCLUDE_TAG, Node

RULE = Rule(__name__, None, scram=ERROR)
# Names that no other rule holds to SCRAM's form, since they need no definition of that spelling.
_SCRAM_IDENTIFIERS = {
    ("set-house-event", "name"),
    ("test-functional-event", "name"),
    ("test-initiating-event", "name"),
    ("define-extern-function", "symbol"),
}


def only_in_scram(fault: Diagnostic) -> Diagnostic:
    """For a fault under SCRAM's grammar that is none under the standard's."""
    return RULE.report(fault.anchor, f"in {SCRAM_NAME}, {fault.problem}", fault.advice)


def report_root(node: Node) -> Diagnostic:
    advice = "rename it" if node.tag in MODEL_TAGS else f"put <{node.tag}> inside one"
    return RULE.report(at_tag(node), f"{SCRAM_NAME} needs the root <opsa-mef>", advice)


def report_element(node: Node, parent: ElementType) -> Diagnostic:
    problem = f"{SCRAM_NAME} does not read <{node.tag}>"
    if node.tag in parent.grammar.by_tag:
        return RULE.report(at_tag(node), f"{problem} in <{parent.tag}>", what_it_holds(parent))
    return RULE.report(at_tag(node), problem)


def check_identifier(node: Node, attribute: str) -> Diagnostics:
    if (node.tag, attribute) in _SCRAM_IDENTIFIERS and (
        fault := identifier_fault(name := node.get(attribute) or "")
    ):
        problem = f"{SCRAM_NAME} needs a plain name here, and '{excerpt(name)}' {fault}"
        yield RULE.report(at_value(node, attribute), problem)


def seen_by_scram(content: str) -> str:
    """SCRAM skips references to declared entities, as it does comments."""
    return re.sub(r"(?s)<!--.*?-->|<\?.*?\?>|&(?!(?:amp|lt|gt|quot|apos|#\w+);)[^;&<]*;", "", content)


def check_text(node: Node) -> Diagnostics:
    if node.flags & FROM_ENTITY or node.source.child(XINCLUDE_TAG):
        return
    start = node.start
    seen = seen_by_scram(node.document.characters[start + node.head : start + node.length - node.tail])
    if not re.sub(r"<!\[CDATA\[|\]\]>|&#(?:9|10|13|32|x(?:9|[aAdD]|20));", "", seen).strip(XML_SPACE):
        cause = "holds only entities" if node.text.strip(XML_SPACE) else "is empty"
        problem = f"{SCRAM_NAME} refuses a <{node.tag}> that {cause}"
        yield RULE.report(at_tag(node), problem, "write some text or remove it")
    elif not re.sub(r"(?s)<!\[CDATA\[.*?\]\]>", "", seen):
        problem = f"{SCRAM_NAME} crashes on a <{node.tag}> that is all CDATA"
        yield RULE.report(at_tag(node), problem, "write plain text")


def check_link(link: Link) -> Diagnostics:
    anchor, parent = at_tag(link.node), link.node.parent
    if link.node.tag != XINCLUDE_TAG:
        advice = "use XInclude, or list both files in a project"
        yield RULE.report(anchor, f"{SCRAM_NAME} does not read <include>", advice)
        return
    # SCRAM leaves what XInclude brings just where the link stands.
    for brought in brought_by(link):
        if brought.tag in MODEL_TAGS and parent is not None and parent.parent is not None:
            advice = f'add xpointer="xpointer(/{brought.tag}/*)" to take only what it holds'
        elif brought.tag in MODEL_LEVEL_TAGS and parent is not None and parent.tag not in MODEL_TAGS:
            advice = "move this link to model level"
        else:
            continue
        yield RULE.report(anchor, f"{SCRAM_NAME} cannot have <{brought.tag}> where this link stands", advice)
        return
