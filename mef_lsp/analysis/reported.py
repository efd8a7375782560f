"""What the checks have reported of a model, as far as it bears on numbers. `checks/` hands it down."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from mef_lsp import grammar
from mef_lsp.base.steps import Steps
from mef_lsp.base.words import counted
from mef_lsp.model.kinds import EVENTS, Kind
from mef_lsp.model.model import Model
from mef_lsp.model.units import Unit
from mef_lsp.syntax.tree import Node, Span

# Whatever names one of these uses its whole definition. A tree or group is followed by the walk instead.
_USED_WHOLE = EVENTS | {Kind.PARAMETER, Kind.RULE, Kind.FUNCTIONAL_EVENT}


class Bearing(Enum):
    ERROR = auto()  # no number for what uses it; all other numbers are provisional
    MUTED_ERROR = auto()  # an error that the settings lower or turn off: all numbers are provisional
    NO_FILES = auto()  # a listed pattern that matches nothing: all numbers are provisional
    UNIT_CLASH = auto()  # a caveat on what uses it


class Report(NamedTuple):
    bearing: Bearing
    node: Node
    span: Span
    message: str

    def __str__(self) -> str:
        document, start, _ = self.span
        return f"{os.path.basename(document.key)}:{document.lines.position(start)[0] + 1}: {self.message}"


def is_about_a_link(node: Node) -> bool:
    """Where one error is quoted, such a one goes first: others often just follow from it."""
    return node.tag in grammar.LINK_TAGS


class Reported:
    """Good for one revision of a model. It knows of nothing until `prepare` has run."""

    def __init__(self, model: Model, gather: Callable[[], Steps[Sequence[Report]]]) -> None:
        self._model = model
        self._gather: Callable[[], Steps[Sequence[Report]]] | None = gather
        self.errors: list[Report] = []  # those of links first, muted ones aside
        self.error_count = 0  # muted ones included
        self._errors: dict[Unit, Report] = {}
        self._clashes: dict[Unit, Report] = {}
        self.provisional: str | None = None  # the caveat of every number

    def prepare(self) -> Steps[None]:
        """Has the checks finish, and passes each report on to all that uses its definition, however indirectly."""
        if self._gather is None:
            return
        reports = yield from self._gather()
        in_order = sorted(reports, key=lambda each: (each.span.document.key, each.span.start, each.message))
        in_order.sort(key=lambda each: not is_about_a_link(each.node))
        errors, muted, no_files, clashes = (
            [each for each in in_order if each.bearing is kind] for kind in Bearing
        )
        self._errors = yield from self._spread(errors)
        self._clashes = yield from self._spread(clashes)
        self.errors = errors
        self.error_count = len(errors) + len(muted)
        if errors or muted:
            count = counted(len(errors or muted), "error")
            where = "elsewhere" if errors else "that the settings play down"
            self.provisional = (
                f"Provisional: the model has {count} {where}, which may hide a CCF group or a setting "
                f"({(errors or muted)[0]})."
            )
        elif no_files:
            self.provisional = (
                f"Provisional: the model may lack a file that holds a CCF group ({no_files[0]})."
            )
        self._gather = None  # it holds the checks, which a baseline never needs again

    def _spread(self, reports: list[Report]) -> Steps[dict[Unit, Report]]:
        model = self._model
        found: dict[Unit, Report] = {}
        for report in reports:
            pending = [placed.unit for placed in model.placements(report.node.source)]
            while pending:
                if (unit := pending.pop()) not in found:
                    found[unit] = report
                    for used in (model.resolver.canonical(each) for each in unit.definitions):
                        pending += model.users(used) if used.kind in _USED_WHOLE and used.uses else ()
                yield
        return found

    @property
    def concerns_units(self) -> bool:
        return bool(self._errors or self._clashes)

    def error_in(self, units: Iterable[Unit]) -> str | None:
        """The reason why what uses these units has no number."""
        report = next(filter(None, map(self._errors.get, units)), None)
        return f"it rests on an error ({report})" if report else None

    def clashes_in(self, units: Iterable[Unit]) -> list[str]:
        """The caveats of what uses these units."""
        reports = filter(None, map(self._clashes.get, units))
        return [f"Units clash, and the values are used as written ({each})." for each in reports]
