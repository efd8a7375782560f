"""Compares two fixtures in this process."""

from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.base.steps import finished
from mef_lsp.compare.changes import compare
from mef_lsp.compare.effects import Effects, Version, largest_first
from mef_lsp.compare.inventory import Inventory
from tests.support.probability import solved


def version_of(fixture):
    model = fixture.model
    return Version(model, fixture.workspace.settings_of(model), fixture.reporter.reported(model))


def comparison_of(old, new):
    versions = version_of(old), version_of(new)
    inventories = (finished(Inventory.take(each.model)) for each in versions)
    return finished(compare(*inventories, tuple(each.settings for each in versions)))


def changes_of(old, new):
    """Each as one line."""
    return [
        f"{each.verb} {each.title}" + ": " * bool(each.phrases) + "; ".join(each.phrases)
        for each in comparison_of(old, new).changes
    ]


def effects_of(old, new):
    effects = Effects(comparison_of(old, new), version_of(old), version_of(new))
    finished(effects.prepare())
    return effects


def movements_of(old, new):
    effects = effects_of(old, new)
    problems = [Problems(*each) for each in effects.versions]
    found = []
    for pair in finished(effects.reached()):
        results = (target and solved(own, target) for own, target in zip(problems, pair, strict=True))
        found.append(effects.movement(pair, *results))
    return largest_first(filter(None, found))
