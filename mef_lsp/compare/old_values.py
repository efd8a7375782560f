"""The results of a baseline, worked out in a process of its own. In the server, a plant's would double its memory.

The process reads an `Order` on its standard input, and then lists of names. It answers each list with the results.
"""

from __future__ import annotations

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Hashable, Mapping, Sequence
from contextlib import closing, suppress
from typing import NamedTuple

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.result import Result
from mef_lsp.analysis.workers.process import start_python
from mef_lsp.base.steps import finished
from mef_lsp.compare.baseline import DISK, Baseline, Loaded, TargetName, name_of
from mef_lsp.compare.mirror import Source
from mef_lsp.model.symbols import Definition
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.settings import Choices

_NICENESS = 10  # the new values come first


class Order(NamedTuple):
    source: Source | None  # None for the saved files
    texts: Mapping[str, str]
    plan: ModelPlan
    names: set[str]
    choices: Choices
    budget: Budget


class OldValues:
    """Starts its process on first use. One thread at a time may `solve`, and any may `close`."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._process: subprocess.Popen[bytes] | None = None
        self._is_closed = False

    def solve(self, names: Sequence[TargetName]) -> list[Result | None]:
        """None for what the baseline lacks, and for all if the process fails or is closed."""
        try:
            messages: list[object] = [names] if self._process else [self._order, names]
            process = self._process = self._process or start_python(__name__, background=True)
            assert process.stdin is not None and process.stdout is not None
            if self._is_closed:
                raise EOFError
            process.stdin.write(b"".join(map(pickle.dumps, messages)))
            process.stdin.flush()
            return list(pickle.load(process.stdout))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            return [None] * len(names)

    def close(self) -> None:
        self._is_closed = True
        if (process := self._process) is not None:
            with suppress(OSError):
                process.kill()
            process.wait()


def _target(loaded: Loaded, definitions: Mapping[Hashable, Definition], name: TargetName) -> Target | None:
    subject, initiator, tree = (definitions.get(each) for each in name)
    if subject is None:
        return None
    target = Target(subject, initiator, tree)
    is_walked = tree is None or target.start in loaded.version.walks.starts
    return target if is_walked and name_of(target) == name else None


def _serve() -> None:
    gc.set_threshold(2_000_000)
    if sys.platform != "win32":
        with suppress(OSError):
            os.nice(_NICENESS)
    source, texts, plan, names, choices, budget = pickle.load(sys.stdin.buffer)
    baseline = Baseline("", None, source or DISK, texts)
    finished(baseline.load(plan, names, choices))
    if (loaded := baseline.loaded) is None:
        return
    items = filter(None, (each.definition for each in loaded.inventory.items.values()))
    definitions: dict[Hashable, Definition] = {name_of(Target(each))[0]: each for each in items}
    problems = Problems(*loaded.version)
    with closing(Calculator(budget)) as calculator:
        while True:
            targets = [_target(loaded, definitions, each) for each in pickle.load(sys.stdin.buffer)]
            results = calculator.results(problems, filter(None, targets))
            pickle.dump([each and next(results) for each in targets], sys.stdout.buffer)
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError):
        _serve()
