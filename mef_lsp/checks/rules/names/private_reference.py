"""The name belongs to an element that is private to another container.

Write its full path, or make it public.

    <define-fault-tree name="Power">
      <define-gate name="Bus" role="private"><constant value="true"/></define-gate>
    </define-fault-tree>
    <define-fault-tree name="Cooling">
      <define-gate name="Top"><gate name="Bus"/></define-gate>
    </define-fault-tree>
"""

from mef_lsp.checks.engine.diagnostic import ERROR, Anchor, Diagnostic, Lookup, Rule, see
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.engine.wording import container_of, describe, quoted
from mef_lsp.checks.rules.names.ambiguous_reference import write_path
from mef_lsp.edits.change import Action, Change
from mef_lsp.edits.layout import put_attribute
from mef_lsp.model.kinds import namespace
from mef_lsp.syntax.tree import BROKEN_TAG

RULE = Rule(__name__, ERROR)
_MOST_USES_TRIED_AT_ONCE = 20


def report(anchor: Anchor, lookup: Lookup) -> Diagnostic:
    hidden = lookup.resolution.candidates[0]
    if hidden.scope.definition is None:
        place, advice = "to the model data", 'remove its role="private"'
    else:
        place, advice = f"in {container_of(hidden)}", f"write {hidden.path}, or make it public"
    return RULE.report(anchor, f"{quoted(lookup.name)} is private {place}", advice, see(hidden), fix=_fix)


def _fix(fixing: Fixing) -> Actions:
    return fixing.offers(write_path, _make_public)


def _make_public(fixing: Fixing) -> Actions:
    hidden = fixing.lookup.resolution.candidates[0]
    node = hidden.node.source
    # The end of a path would still not reach it, and a CCF member has the role of its whole group.
    if hidden.name != fixing.lookup.name or hidden.is_ccf_member or node.flags & BROKEN_TAG:
        return
    edit = put_attribute(node, "role", "public")
    namesakes = {
        model: [each for each in model.symbols.named(hidden.name) if each.kind in namespace(hidden.kind)]
        for model in fixing.sharing.models(node.document.key)
    }
    # Another of its name would clash with it, hide it, or lose references to it.
    if any(len(found) > 1 for found in namesakes.values()):
        return

    def build() -> Change:
        from mef_lsp.checks.fixes.fitness import require_fit_uses

        for model, found in namesakes.items():
            for each in found:
                require_fit_uses(model, each)
        return fixing.change(edit)

    is_costly = hidden.uses > _MOST_USES_TRIED_AT_ONCE
    yield Action(f"Make {describe(hidden)} public", build, is_costly=is_costly, serves_others=True)
