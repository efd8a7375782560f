"""`mef-lsp probability`."""

from __future__ import annotations

import argparse
import json
import math
from collections.abc import Callable
from contextlib import closing
from typing import Any

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target, default_targets, named_targets
from mef_lsp.base.numbers import format_number
from mef_lsp.base.words import printable
from mef_lsp.cli.inputs import Inputs, add_path_arguments, open_inputs
from mef_lsp.cli.model_errors import reports_errors
from mef_lsp.cli.status import CLEAN, MODEL_ERRORS, CommandError
from mef_lsp.model.model import Model
from mef_lsp.workspace.settings import Choices

DEFAULT_BUDGET = Budget(60.0, 2048)
_WIDEST_COLUMN = 60


def number_type(wording: str, is_allowed: Callable[[float], bool]) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or not is_allowed(number):
            raise argparse.ArgumentTypeError(f"'{text}' is not {wording}")
        return number

    return read


def add_mission_time(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--mission-time",
        type=number_type("a number of hours, 0 or more", lambda hours: hours >= 0),
        metavar="HOURS",
        help="default: mef.toml's, else 8760",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_path_arguments(parser)
    parser.add_argument(
        "--name",
        help="only this gate, sequence or consequence; or the results of this tree or initiating event",
    )
    add_mission_time(parser)
    parser.add_argument("--no-ccf", action="store_true", help="take the members of CCF groups as independent")
    parser.add_argument(
        "--timeout",
        type=number_type("a number of seconds above 0", lambda seconds: seconds > 0),
        default=DEFAULT_BUDGET.seconds,
        metavar="SECONDS",
        help="for each result (default: %(default)g)",
    )
    parser.add_argument(
        "--max-memory",
        type=number_type("a number of megabytes from 1 to 65536", lambda megabytes: 1 <= megabytes <= 65536),
        default=DEFAULT_BUDGET.megabytes,
        metavar="MB",
        help="for each result's decision diagram (default: %(default)g)",
    )
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(arguments: argparse.Namespace) -> int:
    inputs = open_inputs(arguments, Choices(mission_time=arguments.mission_time))
    workspace = inputs.workspace
    rows: list[dict[str, Any]] = []
    status = CLEAN
    with closing(Calculator(Budget(arguments.timeout, int(arguments.max_memory)))) as calculator:
        for plan in inputs.plans:
            workspace.keep_only([plan])
            model = workspace.model(plan)
            if reports_errors(inputs, plan):
                status = MODEL_ERRORS
            mission_time = workspace.settings_of(model).mission_time
            if arguments.name is None:
                targets = default_targets(model, mission_time)
            else:
                targets = named_targets(model, mission_time, arguments.name)
            problems = Problems(model, mission_time, expands_ccf=not arguments.no_ccf)
            table = _Table(inputs.display(plan.origin), mission_time, targets)
            for target in targets:
                outcome = calculator.outcome(problems, target)
                if arguments.format == "text":
                    table.add(target, outcome, is_first_output=not rows)
                rows.append(_row(inputs, model, target, outcome))
            table.finish()
    if not rows and arguments.name is not None and status == CLEAN:
        raise CommandError(printable(f"no gate, sequence or consequence is named '{arguments.name}'"))
    if arguments.format == "json":
        print(json.dumps(rows, indent=2, ensure_ascii=False))
    elif not rows:
        print("No gates and no sequences" + ("." if arguments.name is None else " have that name."))
    return status


def _row(inputs: Inputs, model: Model, target: Target, outcome: Outcome) -> dict[str, Any]:
    subject, initiating_event, tree, _ = target
    return {
        "kind": str(subject.kind),
        "name": subject.public_name,
        "initiatingEvent": initiating_event and initiating_event.name,
        "probability": outcome.probability,
        "reason": outcome.reason,
        "notes": outcome.notes,
        "eventTree": tree and subject.scope.name,
        "model": model.name,
        "file": inputs.display(subject.node.document.key),
    }


class _Table:
    """One model's results as text. Each line is printed as soon as it is known."""

    def __init__(self, title: str, mission_time: float, targets: list[Target]) -> None:
        self._heading: str | None = f"{title} (mission time {mission_time:g} h)"
        self._width = min(_WIDEST_COLUMN, max((len(_describe(target)) for target in targets), default=0))
        self._notes: dict[str, int] = {}

    def add(self, target: Target, outcome: Outcome, is_first_output: bool) -> None:
        if self._heading:
            print(("" if is_first_output else "\n") + printable(self._heading))
            self._heading = None
        result = (
            f"no number: {outcome.reason}"
            if outcome.probability is None
            else format_number(outcome.probability)
        )
        marks = "".join(f" [{self._notes.setdefault(note, len(self._notes) + 1)}]" for note in outcome.notes)
        print(printable(f"  {_describe(target):{self._width}}  {result}{marks}"), flush=True)

    def finish(self) -> None:
        for note, number in self._notes.items():
            print(printable(f"  [{number}] {note}"))


def _describe(target: Target) -> str:
    subject, initiating_event, tree, _ = target
    text = f"{subject.kind.noun} {subject.public_name}"
    if tree is not None and (initiating_event is None or subject.scope is not tree.inner):
        text += f" of {subject.scope.name}"
    return f"{text} after {initiating_event.name}" if initiating_event else text
