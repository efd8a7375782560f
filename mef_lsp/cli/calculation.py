"""What the commands that compute results share: their options, and the loop over the models."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.phases import phases_of
from mef_lsp.analysis.probability.problems import Options, Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.base.words import listed, printable
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.cli.inputs import Inputs, open_inputs
from mef_lsp.cli.model_errors import reports_errors
from mef_lsp.cli.status import CLEAN, MODEL_ERRORS, CommandError
from mef_lsp.cli.terminal import ProgressBar
from mef_lsp.model.model import Model
from mef_lsp.workspace.settings import Choices, Settings

DEFAULT_BUDGET = Budget(60.0, 2048)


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
        help="default: that of mef.toml, else of the SCRAM project file, else 8760",
    )


def add_timeout(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout",
        type=number_type("a number of seconds above 0", lambda seconds: seconds > 0),
        default=DEFAULT_BUDGET.seconds,
        metavar="SECONDS",
        help="for each result, or each part of a sum (default: %(default)g)",
    )


def add_calculation_arguments(parser: argparse.ArgumentParser) -> None:
    add_mission_time(parser)
    parser.add_argument("--no-ccf", action="store_true", help="take the members of CCF groups as independent")
    parser.add_argument("--no-substitutions", action="store_true", help="apply no substitution")
    parser.add_argument("--phase", metavar="[ALIGNMENT.]PHASE", help="give each value in this phase")
    add_timeout(parser)
    parser.add_argument(
        "--max-memory",
        type=number_type("a number of megabytes from 1 to 65536", lambda megabytes: 1 <= megabytes <= 65536),
        default=DEFAULT_BUDGET.megabytes,
        metavar="MB",
        help="for each result's decision diagram (default: %(default)g)",
    )
    parser.add_argument(
        "--digits",
        type=number_type("a whole number from 1 to 15", lambda digits: digits in range(1, 16)),
        default=3,
        metavar="N",
        help="significant digits in text (default: %(default)g); JSON has all",
    )


def options_of(arguments: argparse.Namespace, model: Model) -> Options | None:
    """None if the model lacks the phase that was asked for."""
    options = Options(expands_ccf=not arguments.no_ccf, applies_substitutions=not arguments.no_substitutions)
    if arguments.phase is None:
        return options
    phases = phases_of(model)
    found = [each for each in phases if each.path == arguments.phase] or [
        each for each in phases if each.name == arguments.phase
    ]
    if len({each.path for each in found}) > 1:
        choices = listed([each.path for each in found], 8)
        raise CommandError(printable(f"several alignments have a phase '{arguments.phase}'; give {choices}"))
    return options._replace(phase=found[0]) if found else None


class Asked(NamedTuple):
    """What is wanted of one model."""

    inputs: Inputs
    title: str
    problems: Problems
    targets: list[Target]


class Calculation:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self.bar = ProgressBar(0, "parts solved")
        self.calculator = Calculator(Budget(arguments.timeout, int(arguments.max_memory)), self.bar.show)
        self.status = CLEAN

    def models(self, targets_of: Callable[[Model, Settings], list[Target]]) -> Iterator[Asked]:
        """Reports their errors on the way. Refuses at the end if no model has the phase or the name."""
        arguments = self._arguments
        self.calculator.warm_up()
        inputs = open_inputs(arguments, Choices(mission_time=arguments.mission_time))
        workspace = inputs.workspace
        other_phases: list[str] = []
        has_phase = has_target = False
        for plan in inputs.plans:
            self.bar.close()
            workspace.keep_only([plan])
            model, reporter = workspace.model(plan), Reporter(workspace)
            if reports_errors(inputs, plan, reporter):
                self.status = MODEL_ERRORS
            if (options := options_of(arguments, model)) is None:
                other_phases += [each.path for each in phases_of(model)]
                continue
            has_phase, settings = True, workspace.settings_of(model)
            if targets := targets_of(model, settings):
                has_target = True
                problems = Problems(model, settings, reporter.reported(model), options)
                yield Asked(inputs, inputs.display(plan.origin), problems, targets)
        if arguments.phase is not None and not has_phase:
            known = (
                f"the phases are {listed(other_phases, 8, 'and')}"
                if other_phases
                else "no model has an alignment"
            )
            raise CommandError(printable(f"no phase is named '{arguments.phase}'; {known}"))
        if not has_target and arguments.name is not None and self.status == CLEAN:
            raise CommandError(printable(f"no gate, sequence or consequence is named '{arguments.name}'"))

    def print(self, *lines: str) -> None:
        self.bar.close()
        if lines:
            print(*lines, sep="\n", flush=True)

    def close(self) -> None:
        self.bar.close()
        self.calculator.close()
