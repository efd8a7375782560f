"""SCRAM silently skips the elements that an entity brings.

It loads the model as if the entity reference were not there, which may be a different model. It is an error where the
rest of the model needs those elements. Use XInclude instead. Entities in attribute values are safe.

    <!DOCTYPE opsa-mef [<!ENTITY data "<model-data/>">]>
    <opsa-mef>&data;</opsa-mef>
"""

from mef_lsp.analysis.values import content_of
from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import ERROR, WARNING, Diagnostics, Rule, at_span, at_value, see
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.rules.common import resolved_references
from mef_lsp.model.kinds import ANNOTATION_TAGS
from mef_lsp.model.units import DEFINITION_HOLDERS
from mef_lsp.syntax.tree import ENTITY_TAG, FROM_ENTITY, Node

RULE = Rule(__name__, None, scram=WARNING)
_ADVICE = "use xi:include, or write it in place"
_MAY_BE_EMPTY = {"define-basic-event", "define-house-event", "define-sequence", "block"}
_TWO_OR_MORE = {"and", "or", "nand", "nor", "add", "sub", "mul", "div", "min", "max", "mean", "members"}


class EntityCheck(Check):
    profile = "scram"

    def diagnostics(self) -> Diagnostics:
        """Entities with markup are rare, and reading the whole model again keeps this simple."""
        model = self.model
        entities = (each for document in model.documents.values() for each in document.entities.values())
        if not any(entity.text is None or "<" in entity.text for entity in entities):
            return
        brought = [link.node for link in model.links if link.node.tag == ENTITY_TAG]
        for node in (each.source for unit in model.general_units() for each in unit.nodes()):
            if node.flags & FROM_ENTITY and node.parent is not None and not node.parent.flags & FROM_ENTITY:
                brought.append(node)
        for node in brought:
            if node.parent is not None and not self._is_skipped(node.parent):
                severity = ERROR if _is_incomplete(node.parent) else None
                problem = "SCRAM skips the elements that this entity brings"
                problem += f", and <{node.parent.tag}> is incomplete without them" if severity else ""
                yield RULE.report(at_span(node, node.span), problem, _ADVICE, severity=severity)
        for unit in model.units():
            lost = {target for target in unit.targets if target and self._is_skipped(target.node)}
            for node, target in resolved_references(unit) if lost else ():
                if target in lost and not self._is_skipped(node) and not node.tag.startswith("test-"):
                    problem = f"{quoted(target.name)} is defined in an entity, which SCRAM skips"
                    yield RULE.report(at_value(node), problem, _ADVICE, see(target), severity=ERROR)

    def _is_skipped(self, node: Node) -> bool:
        return bool(node.flags & FROM_ENTITY or self.model.is_fragment(node.document))


def _is_incomplete(node: Node) -> bool:
    """Whether it needs what entities bring into it."""
    if node.tag in DEFINITION_HOLDERS | ANNOTATION_TAGS | _MAY_BE_EMPTY:
        return False
    left = [each for each in content_of(node) if each.tag != ENTITY_TAG and not each.flags & FROM_ENTITY]
    if node.tag in ("define-event-tree", "define-branch", "initial-state", "path"):
        return not left or left[-1].tag not in ("initial-state", "fork", "sequence", "branch")
    return not left if node.tag in ("fork", "define-rule") else node.tag not in _TWO_OR_MORE or len(left) < 2
