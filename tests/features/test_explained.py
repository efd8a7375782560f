"""What the editor shows of cut sets that need a note."""

from types import SimpleNamespace

from mef_lsp.analysis.explanation.explanation import CutSet, Explanation
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import MissionTime, Result
from mef_lsp.features.explaining.tables import Tables
from mef_lsp.features.hover.dispatch import hover
from mef_lsp.model.kinds import Kind
from tests.support.shorthand import model

NOTE = "The cut sets are not known: the time budget of 60 s ran out."


def hovered(project, **fields):
    """The hover of a gate with such an explanation, and its tables."""
    fixture = project(model("(tree:T (G:To$0p @A)) (data (B:A 0.1))"))
    (own,) = fixture.models()
    settings = fixture.workspace.settings_of(own)
    result = Result(0.1, None, MissionTime.of(settings))
    explanation = Explanation(Target(own.find("Top", Kind.GATE).target), result, **fields)
    explaining = SimpleNamespace(known=lambda *_: explanation, action=lambda *_: None)
    models = [(own, settings, fixture.reporter.reported(own))]

    found = hover(models, fixture.document(), fixture.offset, lambda *_: result, explaining, markdown=True)
    return found, Tables(own, settings, explanation)


def test_a_hover_says_why_shares_pass_the_whole(project):
    for count, says_so in ((1, False), (2, True)):
        found, _ = hovered(project, cut_set_count=count, cut_sets=(CutSet((), 0.06, 0.6, 1, None),) * count)
        assert ("add up to over 100%" in found.text) == says_so


def test_the_value_stays_and_the_reason_stands_for_the_cut_sets(project):
    found, (table,) = hovered(project, cut_sets_note=NOTE)
    assert "Probability: **1.00e-01**" in found.text
    assert found.text.endswith(NOTE)
    assert found.rankings == NOTE
    assert (table.title, list(table.rows), table.notes) == ("Minimal cut sets", [], [NOTE])
