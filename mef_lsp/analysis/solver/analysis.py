"""Finds the cut sets of a problem's one root, and what each event does to it."""

from __future__ import annotations

import pickle
from contextlib import suppress
from itertools import islice
from math import prod
from typing import NamedTuple

from mef_lsp.analysis.probability.budget import NoNumber
from mef_lsp.analysis.solver.builder import Builder
from mef_lsp.analysis.solver.cut_sets import cut_sets, likeliest
from mef_lsp.analysis.solver.decompose import make_recipe
from mef_lsp.analysis.solver.effects import effects
from mef_lsp.analysis.solver.jobs import Analyse, Analysed, Failure
from mef_lsp.analysis.solver.minimal import Zdd
from mef_lsp.analysis.solver.problem import Problem
from mef_lsp.analysis.solver.recipe import Recipe

TOO_MANY_TERMS = "it adds up more paths with different factors than can be told apart"
# Of the time that is left. The cut sets stop early, so that the rest is handed over before the worker is ended.
_SHARE_WITH_ZEROS = 0.5
_SHARE_FOR_CUT_SETS = 0.9


class _Structure(NamedTuple):
    """All that does not depend on the values."""

    recipe: Recipe
    omits_zeros: bool
    solutions: dict[int, Zdd]  # by module


def analyse(job: Analyse, builder: Builder) -> Analysed:
    problem, keys = job.problem, job.keys
    structure: _Structure = pickle.loads(job.recipe) if job.recipe else _structure(problem, keys, builder)
    recipe, omits_zeros, solutions = structure
    found = effects(problem, recipe, builder.check_time)
    count: int | Failure
    sets = []
    try:
        if any(variable not in keys for variable in recipe.inputs.values()):
            raise NoNumber(TOO_MANY_TERMS)
        with builder.within(_SHARE_FOR_CUT_SETS):
            family = cut_sets(recipe, problem.chances, solutions, builder)
            count = family.size if family else 0
            with suppress(NoNumber):
                for variables in islice(likeliest(family, builder.check_time), job.most_sets):
                    probability = prod(sorted(problem.chances[each][0] for each in variables))
                    sets.append((float(probability), tuple({keys[each]: None for each in variables})))
    except NoNumber as reason:
        count = Failure(str(reason))
    except MemoryError:
        count = Failure(builder.budget.out_of_memory)
    is_new = job.recipe is None and not isinstance(count, Failure)
    return Analysed(
        recipe.probabilities(problem.chances)[0],
        {keys[variable]: effect for variable, effect in found.items() if variable in keys},
        omits_zeros,
        count,
        sets,
        pickle.dumps(structure, pickle.HIGHEST_PROTOCOL) if is_new else None,
    )


def _structure(problem: Problem, keys: dict[int, str], builder: Builder) -> _Structure:
    """Events of the probability 1 belong in cut sets. Those of 0 do not, but they have an importance."""
    certain = [each for each in problem.certain_variables() if each in keys]
    ones = [each for each in certain if problem.chances[each][0]]
    if len(ones) < len(certain):
        with suppress(NoNumber, MemoryError), builder.within(_SHARE_WITH_ZEROS):
            return _Structure(make_recipe(problem, builder, certain), False, {})
    return _Structure(make_recipe(problem, builder, ones), len(ones) < len(certain), {})
