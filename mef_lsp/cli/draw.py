"""`mef-lsp draw`."""

from __future__ import annotations

import argparse
import os
import sys
from contextlib import closing
from math import inf

from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.base.steps import finished
from mef_lsp.base.words import printable
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.checks.spelling import near
from mef_lsp.cli.calculation import DEFAULT_BUDGET, add_mission_time, number_type
from mef_lsp.cli.inputs import Inputs, add_path_arguments, open_inputs
from mef_lsp.cli.model_errors import reports_errors
from mef_lsp.cli.status import CLEAN, MODEL_ERRORS, CommandError
from mef_lsp.cli.terminal import ProgressBar
from mef_lsp.diagram.fault_tree import MOST_LEVELS
from mef_lsp.diagram.sheets import sheet_for
from mef_lsp.diagram.subjects import DRAWABLE, Subject, named
from mef_lsp.model.kinds import Kind
from mef_lsp.model.symbols import Definition
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.settings import Choices

_MOST_LISTED = 8
_SHARES = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path_arguments(parser)
    parser.add_argument(
        "--name", required=True, help="an event tree, fault tree, gate, component, initiating event or branch"
    )
    parser.add_argument("--output", required=True, metavar="FILE.svg", help="- for standard output")
    parser.add_argument(
        "--kind", choices=[str(kind) for kind in DRAWABLE], help="if things of several kinds have the name"
    )
    parser.add_argument(
        "--depth",
        type=number_type(
            f"a whole number from 1 to {MOST_LEVELS}", lambda depth: depth in range(1, MOST_LEVELS + 1)
        ),
        metavar="LEVELS",
        help="of a fault tree's gates (default: as many as make a small picture)",
    )
    add_mission_time(parser)
    parser.add_argument(
        "--timeout",
        type=number_type("a number of seconds, 0 or more", lambda seconds: seconds >= 0),
        metavar="SECONDS",
        help=f"for all the numbers together; 0 leaves them out (default: {DEFAULT_BUDGET.seconds:g} for each)",
    )


def run(arguments: argparse.Namespace) -> int:
    inputs = open_inputs(arguments, Choices(mission_time=arguments.mission_time))
    _refuse_bad_output(inputs, arguments.output)
    plan, definition = _find(inputs, arguments.name, (Kind(arguments.kind),) if arguments.kind else DRAWABLE)
    model, reporter = inputs.workspace.model(plan), Reporter(inputs.workspace)
    settings, reported = inputs.workspace.settings_of(model), reporter.reported(model)
    depth = arguments.depth and int(arguments.depth)
    sheet = finished(
        sheet_for(model, Subject(definition), settings, reported, depth, computes=arguments.timeout != 0)
    )
    results = _results(Problems(model, settings, reported), sheet.targets, arguments.timeout)
    _write(arguments.output, finished(sheet.draw(results)).svg)
    return MODEL_ERRORS if reports_errors(inputs, plan, reporter) else CLEAN


def _results(problems: Problems, targets: list[Target], seconds: float | None) -> dict[Target, Result]:
    """With a limit for all, each gets only a share at first, so that a hard one does not starve the easy ones."""
    budget = DEFAULT_BUDGET if seconds is None else DEFAULT_BUDGET._replace(seconds=seconds)
    bar = ProgressBar(0, "parts solved")
    with closing(Calculator(budget, bar.show, seconds and seconds / _SHARES)) as calculator, closing(bar):
        if seconds:
            calculator.warm_up(waits=True)
        found = calculator.results_within(inf if seconds is None else seconds, problems, targets)
    results = {target: result for target, result in found.items() if result.reason != budget.out_of_time}
    if late := [each for each in targets if each not in results]:
        print(
            f"mef-lsp: {len(late)} of {len(targets)} probabilities were not ready in {budget.seconds:g} s "
            "and are drawn as unknown; --timeout SECONDS waits longer",
            file=sys.stderr,
        )
    return results | dict.fromkeys(late, problems.without_number(budget.out_of_time))


def _find(inputs: Inputs, name: str, kinds: tuple[Kind, ...]) -> tuple[ModelPlan, Definition]:
    found: list[tuple[ModelPlan, Definition]] = []
    names: set[str] = set()
    for plan in inputs.plans:
        inputs.workspace.keep_only([plan, *(each for each, _ in found[:1])])
        model = inputs.workspace.model(plan)
        found += [(plan, each) for each in named(model, name, kinds)]
        names.update(each.public_name for kind in kinds if not found for each in model.all_of(kind))
    if len(found) == 1:
        return found[0]
    if not found:
        nouns = kinds[0].noun if len(kinds) == 1 else "event tree, fault tree or gate"
        close = [f"'{match}'" for _, match in sorted(near(name, names))[:3]]
        hint = f"; did you mean {' or '.join(close)}?" if close else ""
        raise CommandError(printable(f"no {nouns} is named '{name}'{hint}"))
    if len({plan.identity for plan, _ in found}) > 1:
        choices = list(dict.fromkeys(plan.name for plan, _ in found))
        problem = f"'{name}' is in {len(choices)} models; give the path of just one"
    else:
        choices = [f"{each.path} ({inputs.where(each.name_span)})" for _, each in found]
        problem = f"{len(found)} elements are named '{name}'; give a full path that only one has"
    rest = f" and {len(choices) - _MOST_LISTED} more" if len(choices) > _MOST_LISTED else ""
    raise CommandError(printable(f"{problem}: {', '.join(choices[:_MOST_LISTED])}{rest}"))


def _refuse_bad_output(inputs: Inputs, output: str) -> None:
    if output == "-":
        return
    key = paths.key_of(output)
    if key in inputs.projects or any(key in plan.files for plan in inputs.plans):
        raise CommandError(f"{output} is part of the model; give --output another file")
    if (suffix := os.path.splitext(output)[1].lower()) not in ("", ".svg"):
        raise CommandError(f"{output}: the diagram is SVG, so its name must end in .svg, not {suffix}")


def _write(output: str, svg: str) -> None:
    if output == "-":
        sys.stdout.write(svg)
        return
    try:
        with open(output, "w", encoding="utf-8", newline="") as file:
            file.write(svg)
    except OSError as error:
        raise CommandError(f"{output} cannot be written: {error.strerror or error}") from None
