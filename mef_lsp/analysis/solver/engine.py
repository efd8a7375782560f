"""Does a job."""

from __future__ import annotations

import pickle

from mef_lsp.analysis.probability.budget import Budget, NoNumber
from mef_lsp.analysis.solver.builder import Builder
from mef_lsp.analysis.solver.jobs import Answer, Failure, Job, Solved, Weigh
from mef_lsp.analysis.solver.plan import Plan
from mef_lsp.analysis.solver.planner import make_plan


def run(job: Job, budget: Budget, scratch: str | None = None) -> Answer:
    """`scratch` is a file that may be overwritten."""
    try:
        return _run(job, Builder(budget, scratch))
    except NoNumber as reason:
        return Failure(str(reason))
    except MemoryError:
        return Failure(budget.out_of_memory)


def _run(job: Job, builder: Builder) -> Answer:
    if isinstance(job, Weigh):
        plan: Plan = pickle.loads(job.plan)
        return Solved(plan.probabilities(job.chances))
    plan = make_plan(job.problem, builder)
    return Solved(plan.probabilities(job.problem.chances), pickle.dumps(plan, pickle.HIGHEST_PROTOCOL))
