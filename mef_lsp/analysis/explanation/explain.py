"""Works out an Explanation."""

from __future__ import annotations

from mef_lsp.analysis.explanation.contributors import Contributors
from mef_lsp.analysis.explanation.explanation import Explanation, Wanted
from mef_lsp.analysis.explanation.rankings import with_rankings
from mef_lsp.analysis.explanation.why_zero import why_zero
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.probability.workings import Work, Workings, outcomes_of
from mef_lsp.analysis.result import Result

MOST_CUT_SETS = 1_000_000  # of one result: each takes about a kilobyte on its way to the output
_LEAST_CUT_SETS = 100  # of each term, so that a hover and a longer list share their work


def explain(workings: Workings, target: Target, wanted: Wanted) -> Work[Explanation]:
    statement = yield from workings.state(target)
    if isinstance(statement, Result):
        return Explanation(target, statement)
    tickets = yield from workings.ask(statement)
    yield list(tickets.values())
    result = statement.result(outcomes_of(tickets))

    terms = [(part, term) for part in statement.parts for term in part.terms if term.weight]
    share = MOST_CUT_SETS // max(1, len(terms))
    most_sets = max(_LEAST_CUT_SETS, min(wanted.cut_sets or share, share))
    analyses = {}
    for _, (_, root) in terms if result.value is not None else ():
        analyses[root] = yield from workings.roots.analysis(root, most_sets)
    contributors = Contributors(workings, target)
    if wanted.contributors:
        yield from contributors.ask()
    yield [*analyses.values(), *contributors.tickets]

    explanation = yield from contributors.added_to(Explanation(target, result))
    if result.value is not None:
        answers = [
            (weight, part.target.initiating_event, analyses[root].redeem()) for part, (weight, root) in terms
        ]
        explanation = yield from with_rankings(
            explanation, answers, workings.problems.variables_by_key, wanted.cut_sets
        )
    if result.value == 0:
        explanation = explanation._replace(why_zero=(yield from why_zero(workings, target)))
    return explanation
