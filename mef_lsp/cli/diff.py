"""`mef-lsp diff`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import closing
from typing import TypeVar

from mef_lsp.analysis.explanation.explain import explain
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import describe, named_targets
from mef_lsp.analysis.result import Result
from mef_lsp.base.steps import finished
from mef_lsp.base.words import counted, printable
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.cli.calculation import DEFAULT_BUDGET, add_mission_time, add_timeout, number_type
from mef_lsp.cli.diff_inputs import Sides, open_sides, warn
from mef_lsp.cli.diff_output import REPORTS, Report
from mef_lsp.cli.inputs import Inputs, add_path_arguments
from mef_lsp.cli.model_errors import reports_errors
from mef_lsp.cli.status import CLEAN, FAILED, MODEL_ERRORS, CommandError
from mef_lsp.cli.terminal import ProgressBar
from mef_lsp.compare import cut_sets
from mef_lsp.compare.changes import compare
from mef_lsp.compare.effects import Effects, Movement, Pair, Version, largest_first
from mef_lsp.compare.inventory import Inventory
from mef_lsp.compare.limit import is_risk, lacks_a_number, rises_past
from mef_lsp.compare.wording import damage_text, figure, phase_texts, size_text
from mef_lsp.workspace.membership import ModelPlan

T = TypeVar("T")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mef-lsp diff OLD NEW [options]\n       mef-lsp diff PATH... --base REVISION [options]"
    add_path_arguments(parser)
    parser.add_argument(
        "--base", metavar="REVISION", help="compare the paths with themselves at this git revision"
    )
    parser.add_argument(
        "--fail-above",
        type=lambda text: number_type("a percentage, 0 or more", lambda each: each >= 0)(
            text.removesuffix("%")
        ),
        metavar="PERCENT",
        help="exit with status 1 if a result rises by more than this",
    )
    parser.add_argument("--name", help="compare only the results of this name, as `probability` finds them")
    parser.add_argument("--no-results", action="store_true", help="list the changes, and solve nothing")
    parser.add_argument(
        "--cut-sets",
        type=number_type("a whole number, 0 or more", lambda count: count >= 0 and count.is_integer()),
        default=cut_sets.EXPLAINED,
        metavar="N",
        help="look for new cut sets in the N gates and N sequences that moved most (default: %(default)g)",
    )
    add_mission_time(parser)
    add_timeout(parser)
    parser.add_argument("--format", choices=tuple(REPORTS), default="text")


def run(arguments: argparse.Namespace) -> int:
    if arguments.no_results and arguments.fail_above is not None:
        raise CommandError("--fail-above needs the results, so leave out --no-results")
    budget, bar = DEFAULT_BUDGET._replace(seconds=arguments.timeout), ProgressBar(0, "parts solved")
    with open_sides(arguments) as sides, closing(Calculator(budget, bar.show)) as calculator, closing(bar):
        job = _Job(arguments, sides, calculator, bar)
        for old, new in sides.pairs:
            job.compare(old, new)
        job.report.finish()
    if arguments.name is not None and not job.has_found_name and not arguments.no_results:
        raise CommandError(printable(f"no gate, sequence or consequence is named '{arguments.name}'"))
    return MODEL_ERRORS if job.has_failed else FAILED if job.is_undecided else CLEAN


def _version(inputs: Inputs, plan: ModelPlan | None) -> tuple[Version | None, Reporter]:
    workspace = inputs.workspace
    workspace.keep_only([plan] if plan else [])
    reporter = Reporter(workspace)
    if plan is None:
        return None, reporter
    model = workspace.model(plan)
    return Version(model, workspace.settings_of(model), reporter.reported(model)), reporter


class _Job:
    def __init__(
        self, arguments: argparse.Namespace, sides: Sides, calculator: Calculator, bar: ProgressBar
    ) -> None:
        self.report: Report = REPORTS[arguments.format](sides)
        self.has_failed = self.is_undecided = self.has_found_name = False
        self._arguments, self._sides, self._calculator, self._bar = arguments, sides, calculator, bar

    def compare(self, old_plan: ModelPlan | None, new_plan: ModelPlan | None) -> None:
        sides = self._sides
        (old, _), (new, reporter) = _version(sides.old, old_plan), _version(sides.new, new_plan)
        before, after = (finished(Inventory.take(each and each.model)) for each in (old, new))
        comparison = finished(compare(before, after, (old.settings, new.settings) if old and new else None))
        title = (
            sides.new.display(new_plan.origin) if new_plan else sides.old.display(_present(old_plan).origin)
        )
        self.report.changes(title, comparison.changes)
        if new_plan and reports_errors(sides.new, new_plan, reporter):
            self.has_failed = True
        for version, name in ((old, f"the old model ({sides.old_title})"), (new, "the new model")):
            self._note_errors(version, name, is_printed=version is new)
        if self._arguments.no_results:
            return
        effects = Effects(comparison, old, new)
        finished(effects.prepare())
        movements = self._movements(effects, self._pairs(effects))
        self._bar.close()
        self.report.movements(movements)
        if self._arguments.fail_above is not None and new is not None:
            self._judge([each for each in movements if self._arguments.name or is_risk(each, new)])

    def _note_errors(self, version: Version | None, name: str, *, is_printed: bool) -> None:
        if version is None:
            return
        finished(version.reported.prepare())
        if message := damage_text(name, version.reported):
            self.report.notes.append(message)
            if not is_printed:
                warn(message)

    def _pairs(self, effects: Effects) -> list[Pair]:
        if (name := self._arguments.name) is None:
            return finished(effects.reached())
        named = [
            effects.pair_of(target, side)
            for side, version in enumerate(effects.versions)
            for target in (named_targets(version.model, version.settings, name) if version else ())
        ]
        self.has_found_name |= bool(named)
        return list(filter(effects.is_reached, dict.fromkeys(named)))

    def _movements(self, effects: Effects, pairs: list[Pair]) -> list[Movement]:
        if not pairs:
            return []
        self._calculator.warm_up()
        problems = [each and Problems(*each) for each in effects.versions]
        new = list(self._results(problems[1], pairs, 1))
        self._calculator.forget_answers()
        old = list(self._results(problems[0], pairs, 0))
        for pair, before, after in zip(pairs, old, new, strict=True):
            if before and after and before.value is None and after.value is None:
                self.report.uncompared.append(f"{describe(pair.target)}: {after.reason}")
                self.is_undecided |= self._arguments.fail_above is not None
        movements = largest_first(filter(None, map(effects.movement, pairs, old, new)))
        chosen = cut_sets.worth_explaining(movements, int(self._arguments.cut_sets))
        explanations = []
        for side, wanted in enumerate(cut_sets.WANTED if chosen else ()):
            workings = self._calculator.workings(_present(problems[side]))
            works = (explain(workings, _present(each.pair[side]), wanted) for each in chosen)
            explanations.append(list(self._calculator.run(workings, works)))
        found = {
            movement.pair: cut_sets.newcomers(effects.comparison.matching, before, after)
            for movement, before, after in zip(chosen, *explanations, strict=True)
        }
        return [each._replace(new_cut_sets=found.get(each.pair)) for each in movements]

    def _results(self, problems: Problems | None, pairs: list[Pair], side: int) -> Iterator[Result | None]:
        targets = [pair[side] for pair in pairs]
        results = self._calculator.results(problems, filter(None, targets)) if problems else iter(())
        return (target and next(results) for target in targets)

    def _judge(self, movements: list[Movement]) -> None:
        limit = self._arguments.fail_above
        if risen := [each for each in movements if rises_past(each, limit / 100)]:
            self.has_failed, first = True, risen[0]
            figures = [f"{figure(first.old)} → {figure(first.new)} ({size_text(first)})", *phase_texts(first)]
            self._conclude(
                f"{counted(len(risen), 'result')} rose by more than {limit:g}%, most of all "
                f"{describe(first.pair.target)}: {'; '.join(figures)}"
            )
        unknown = [describe(each.pair.target) for each in movements if lacks_a_number(each)]
        if unknown or self.is_undecided:
            self.is_undecided = True
            example = [*unknown, *self.report.uncompared][0]
            self._conclude(
                f"--fail-above cannot judge a result that lacks its old or its new number, such as {example}"
            )

    def _conclude(self, verdict: str) -> None:
        self.report.notes.append(verdict)
        warn(verdict)


def _present(value: T | None) -> T:
    assert value is not None
    return value
