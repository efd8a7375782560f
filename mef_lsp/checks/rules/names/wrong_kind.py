"""The name belongs to an element of another kind.

Change the tag to the element's kind, or the name to an element of the kind that you meant.

    <define-gate name="Top"><basic-event name="Pumps"/></define-gate>
    <define-gate name="Pumps"><constant value="true"/></define-gate>
"""

from mef_lsp import grammar
from mef_lsp.checks.engine.diagnostic import ERROR, Anchor, Diagnostic, Lookup, Rule, see
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import describe, quoted
from mef_lsp.edits.change import ready
from mef_lsp.edits.values import retag, set_value
from mef_lsp.model.kinds import EVENTS, ONLY, Kind, noun_of

RULE = Rule(__name__, ERROR)
# Instructions that hold the same content, so that one can become the other.
_SETS_A_NUMBER = {"set-basic-event", "set-parameter"}


def report(anchor: Anchor, lookup: Lookup) -> Diagnostic:
    candidates = lookup.resolution.candidates
    actual, noun = candidates[0].kind, noun_of(lookup.kinds)
    problem = (
        f"{quoted(lookup.name)} is {actual.with_article}, not {'an' if noun[0] in 'aeiou' else 'a'} {noun}"
    )
    is_alike = (actual is Kind.PARAMETER) == (Kind.PARAMETER in lookup.kinds)
    advice = f"refer to it as <{actual}>" if is_alike else "correct the name"
    return RULE.report(anchor, problem, advice, *map(see, candidates), fix=_correct_kind)


def _correct_kind(fixing: Fixing) -> Actions:
    from mef_lsp.checks.fixes.rewriting import Rewriting

    rewriting = Rewriting(fixing)
    node, _, _, kinds = rewriting.reference
    for kind in sorted({each.kind for each in fixing.lookup.resolution.candidates}):
        tag = f"set-{kind}" if node.tag.startswith("set-") else str(kind)
        if node.tag.startswith(("set-", "test-")):
            fits = {node.tag, tag} == _SETS_A_NUMBER
        else:
            # A formula and an expression share some tags, but an event cannot stand for a number.
            is_alike = (kind in EVENTS) == (kinds <= EVENTS) and Kind.PARAMETER not in (kind, *kinds)
            fits = is_alike and node.parent is not None and grammar.may_contain(node.parent.tag, tag)
        if fits and (target := rewriting.target_of(rewriting.reference._replace(kinds=ONLY[kind]))):
            edits = [set_value(node, "type", tag)] if node.tag == "event" else retag(node, tag)
            yield ready(f"Refer to {describe(target)} as <{tag}>", *edits, is_preferred=True)
