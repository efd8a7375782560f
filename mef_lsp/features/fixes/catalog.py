"""Which fixes a finding gets."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress

from mef_lsp.checks.engine.report import Finding
from mef_lsp.edits.change import Action, RefusalError
from mef_lsp.edits.sharing import Sharing
from mef_lsp.features.fixes import declaring, linking, markup, publishing, references, removing
from mef_lsp.syntax.tree import FROM_ENTITY

Fixer = Callable[[Sharing, Finding], Iterable[Action]]

# By a key of the diagnostic's data, in the order in which an editor lists them.
_FIXERS: tuple[tuple[str, Fixer], ...] = (
    ("resolution", linking.link_outside_file),
    ("suggestions", references.respell),
    ("resolution", references.qualify),
    ("resolution", publishing.make_public),
    ("resolution", references.correct_kind),
    ("suggestions", declaring.declare),
    ("replacements", markup.replace),
    ("attribute", markup.remove_attribute),
    ("text", markup.text_to_attribute),
    ("order", markup.reorder),
    ("definition", removing.remove_unused),
    ("argument", removing.remove_repeat),
    ("connective", removing.unwrap),
)
_SERVING_OTHERS = (linking.link_outside_file, publishing.make_public, declaring.declare)


def fixes_for(sharing: Sharing, finding: Finding) -> list[Action]:
    found: list[Action] = []
    if finding.model is None or finding.diagnostic.place.node.flags & FROM_ENTITY:
        return found
    diagnostic = finding.diagnostic
    finding = finding._replace(diagnostic=diagnostic._replace(place=diagnostic.place.innermost()))
    for key, fixer in _FIXERS:
        if key in finding.diagnostic.data:
            with suppress(RefusalError):
                serves_others = fixer in _SERVING_OTHERS
                found.extend(each._replace(serves_others=serves_others) for each in fixer(sharing, finding))
    return found
