"""Runs the engine in a worker process, which can be ended at any moment and on any system."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.circuit import Problem
from mef_lsp.analysis.probability.worker import BACKGROUND_FLAG

START_SECONDS = 60.0
GRACE_SECONDS = 0.2  # for the worker to give up by itself, which saves starting another


class WorkerFailed(Exception):
    """The worker did not start, crashed or was ended. Its text is the reason; another try may succeed."""


class Worker:
    """Starts its process on first use, and again after it has ended. Only one thread may call `solve`."""

    def __init__(self, background: bool = False) -> None:
        self._background = background
        self._process: subprocess.Popen[bytes] | None = None
        self._is_interrupted = False

    def start(self) -> subprocess.Popen[bytes]:
        if self._process is not None and self._process.poll() is None:
            return self._process
        self.close()
        try:
            return self._launch()
        except BaseException:
            self.close()
            raise

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        process = self.start()
        try:
            outcome = _exchange(process, (problem, budget), budget.seconds + GRACE_SECONDS)
        except BaseException:
            self.close()
            raise
        if outcome is None or outcome.reason not in (None, budget.out_of_time):
            self.close()
        return outcome or Outcome(None, budget.out_of_time)

    def interrupt(self) -> None:
        """Makes the waiting `solve` fail, and all later ones. Any thread may call it, and it does not wait."""
        self._is_interrupted = True
        if (process := self._process) is not None:
            _kill(process)

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            _kill(process)
            for pipe in (process.stdin, process.stdout):
                if pipe is not None:
                    with suppress(OSError):
                        pipe.close()
            process.wait()

    def _launch(self) -> subprocess.Popen[bytes]:
        # -P keeps the current folder, which is the user's, off the import path.
        command = [sys.executable, "-P", "-m", "mef_lsp.analysis.probability.worker"]
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW
            flags |= subprocess.BELOW_NORMAL_PRIORITY_CLASS if self._background else 0
        try:
            process = self._process = subprocess.Popen(
                [*command, BACKGROUND_FLAG] if self._background else command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                creationflags=flags,
            )
        except OSError as error:
            raise WorkerFailed(f"the worker process could not start ({error})") from error
        if self._is_interrupted:
            raise WorkerFailed("the calculation was cancelled")
        greeting = _exchange(process, None, START_SECONDS)
        if greeting is None or greeting.reason:
            raise WorkerFailed(greeting.reason if greeting else "the worker process did not start in time")
        return process


def _kill(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError):
        process.kill()


def _exchange(
    process: subprocess.Popen[bytes], request: tuple[Problem, Budget] | None, seconds: float
) -> Outcome | None:
    """The answer, or None if the process had to be ended for want of time."""
    assert process.stdin is not None and process.stdout is not None
    late = threading.Event()

    def end() -> None:
        late.set()
        _kill(process)

    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), end)
    timer.daemon = True
    timer.start()
    try:
        if request is not None:
            # Written piece by piece, which lets other threads run in between.
            pickle.dump(request, process.stdin)
            process.stdin.flush()
        outcome: Outcome = pickle.load(process.stdout)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
        if late.is_set():
            return None
        raise WorkerFailed("the worker process ended unexpectedly, perhaps for want of memory") from error
    finally:
        timer.cancel()
    return outcome
