"""Runs the solver in a worker process, which can be ended at any moment and on any system."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.solver.jobs import Answer, Failure, Job
from mef_lsp.analysis.workers.main import BACKGROUND_FLAG, FOLDER_VARIABLE, remove_folder

START_SECONDS = 60.0
GRACE_SECONDS = 0.2  # for the worker to give up by itself, which saves starting another


class WorkerFailed(Exception):
    """The worker did not start, crashed or was ended. Its text is the reason; another try may succeed."""


class _Late(Exception):
    pass


def start_python(
    module: str, variables: Mapping[str, str] = {}, *, background: bool
) -> subprocess.Popen[bytes]:
    """Runs one of our modules, with pipes to and from it."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW
        flags |= subprocess.BELOW_NORMAL_PRIORITY_CLASS if background else 0
    return subprocess.Popen(
        # -P keeps the current folder, which is the user's, off the import path.
        [sys.executable, "-P", "-m", module, *[BACKGROUND_FLAG] * background],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path)), **variables},
        creationflags=flags,
    )


class Worker:
    """Starts its process on first use, and again after it has ended. Only one thread at a time may call `run`."""

    def __init__(self, background: bool = False) -> None:
        self._background = background
        self._process: subprocess.Popen[bytes] | None = None
        self._folder = ""  # for the process's scratch file, which it cannot remove if it is killed
        self._is_ready = False
        self._is_interrupted = False

    def launch(self) -> subprocess.Popen[bytes]:
        """Does not wait for the process to load its libraries."""
        if self._process is not None and self._process.poll() is None:
            return self._process
        self.close()
        with suppress(OSError):
            self._folder = tempfile.mkdtemp(prefix="mef-lsp-")
        try:
            self._process = start_python(
                "mef_lsp.analysis.workers.main", {FOLDER_VARIABLE: self._folder}, background=self._background
            )
        except OSError as error:
            self.close()
            raise WorkerFailed(f"the worker process could not start ({error})") from error
        return self._process

    def start(self) -> subprocess.Popen[bytes]:
        """Returns once the process is ready for a job."""
        process = self.launch()
        try:
            if self._is_interrupted:
                raise WorkerFailed("the calculation was cancelled")
            if not self._is_ready and isinstance(
                greeting := _exchange(process, None, START_SECONDS), Failure
            ):
                raise WorkerFailed(greeting.reason)
        except BaseException as error:
            self.close()
            if isinstance(error, _Late):
                raise WorkerFailed("the worker process did not start in time") from None
            raise
        self._is_ready = True
        return process

    def run(self, job: Job, budget: Budget) -> Answer:
        process = self.start()
        try:
            answer = _exchange(process, (job, budget), budget.seconds + GRACE_SECONDS)
        except _Late:
            self.close()
            return Failure(budget.out_of_time)
        except BaseException:
            self.close()
            raise
        if isinstance(answer, Failure) and answer.reason not in (budget.out_of_time, budget.out_of_memory):
            self.close()
        return answer

    def interrupt(self) -> None:
        """Makes the waiting `run` fail, and all later ones. Any thread may call it, and it does not wait."""
        self._is_interrupted = True
        if (process := self._process) is not None:
            _kill(process)

    def close(self) -> None:
        process, self._process, self._is_ready = self._process, None, False
        if process is not None:
            _kill(process)
            for pipe in (process.stdin, process.stdout):
                if pipe is not None:
                    with suppress(OSError):
                        pipe.close()
            process.wait()
        folder, self._folder = self._folder, ""
        if folder:
            remove_folder(folder)


def _kill(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError):
        process.kill()


def _exchange(process: subprocess.Popen[bytes], request: tuple[Job, Budget] | None, seconds: float) -> Answer:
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
        answer: Answer = pickle.load(process.stdout)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
        if late.is_set():
            raise _Late from None
        raise WorkerFailed("the worker process ended unexpectedly, perhaps for want of memory") from error
    finally:
        timer.cancel()
    return answer
