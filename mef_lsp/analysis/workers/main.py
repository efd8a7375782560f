"""The process that does jobs. It reads them on its standard input, and ends as soon as that closes."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.solver.jobs import Answer, Failure, Job

# OxiDD recurses once for each variable. Windows allows a thread less than 256 MB.
STACK_BYTES = 250 << 20
BACKGROUND_FLAG = "--background"
FOLDER_VARIABLE = "MEF_LSP_WORKER_FOLDER"


def remove_folder(folder: str) -> None:
    with suppress(OSError):
        for name in os.listdir(folder):
            os.remove(os.path.join(folder, name))
        os.rmdir(folder)


def main() -> None:
    gc.disable()  # the solver makes no cycles, and millions of small objects
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if BACKGROUND_FLAG in sys.argv and sys.platform != "win32":
        with suppress(OSError):
            os.nice(5)
    os.environ["OXIDD_STACK_SIZE"] = str(STACK_BYTES)  # for its own threads; the default is 1 GB
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # NumPy would start one for each core, and none is used
    folder = os.environ.get(FOLDER_VARIABLE)
    # Whatever a library prints must not land among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def answer(value: Answer | None) -> None:
        pickle.dump(value, answers)
        answers.flush()

    def end(status: int) -> None:
        if folder:
            remove_folder(folder)
        os._exit(status)

    try:
        # On Windows, loading a library can hang while another thread waits on standard input.
        from mef_lsp.analysis.solver.engine import run
    except ImportError as error:
        answer(Failure(f"a library that the solver needs could not be loaded ({error})"))
        end(1)
    requests: SimpleQueue[tuple[Job, Budget]] = SimpleQueue()

    def serve() -> None:
        try:
            answer(None)
            while True:
                answer(run(*requests.get(), os.path.join(folder, "diagram") if folder else None))
        except BaseException as error:  # a panic in OxiDD is no Exception
            answer(Failure(f"the calculation failed ({type(error).__name__}: {error})"))
        finally:
            end(1)

    threading.stack_size(STACK_BYTES)
    threading.Thread(target=serve, daemon=True).start()
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        end(0)


if __name__ == "__main__":
    main()
