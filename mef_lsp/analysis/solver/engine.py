"""Does a job."""

from __future__ import annotations

import pickle

from mef_lsp.analysis.probability.budget import Budget, NoNumber
from mef_lsp.analysis.solver.analysis import analyse
from mef_lsp.analysis.solver.builder import Builder
from mef_lsp.analysis.solver.clashes import find_clash
from mef_lsp.analysis.solver.decompose import make_recipe
from mef_lsp.analysis.solver.jobs import Analyse, Answer, Failure, FindClash, Job, Solved, Weigh
from mef_lsp.analysis.solver.recipe import Recipe


def run(job: Job, budget: Budget, scratch: str | None = None) -> Answer:
    """`scratch` is a file that may be overwritten."""
    try:
        return _run(job, budget, scratch)
    except NoNumber as reason:
        return Failure(str(reason))
    except MemoryError:
        return Failure(budget.out_of_memory)


def _run(job: Job, budget: Budget, scratch: str | None) -> Answer:
    if isinstance(job, Analyse):
        return analyse(job, Builder(budget, scratch, is_for_analysis=True))
    if isinstance(job, FindClash):
        return find_clash(job.problem, job.keys, Builder(budget))
    if isinstance(job, Weigh):
        recipe: Recipe = pickle.loads(job.recipe)
        return Solved(recipe.probabilities(job.chances))
    recipe = make_recipe(job.problem, Builder(budget, scratch))
    return Solved(recipe.probabilities(job.problem.chances), pickle.dumps(recipe, pickle.HIGHEST_PROTOCOL))
