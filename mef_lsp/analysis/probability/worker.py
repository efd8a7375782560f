"""The process that solves problems. It reads them on its standard input, and ends as soon as that closes."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue

from mef_lsp.analysis.probability.budget import Budget, Outcome
from mef_lsp.analysis.probability.circuit import Problem

# OxiDD recurses once for each variable. Windows allows a thread less than 256 MB.
STACK_BYTES = 250 << 20
BACKGROUND_FLAG = "--background"


def main() -> None:
    gc.disable()  # the engine makes no cycles, and millions of small objects
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if BACKGROUND_FLAG in sys.argv and sys.platform != "win32":
        with suppress(OSError):
            os.nice(5)
    os.environ["OXIDD_STACK_SIZE"] = str(STACK_BYTES)  # for its own threads; the default is 1 GB
    # Whatever a library prints must not land among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def answer(outcome: Outcome) -> None:
        answers.write(pickle.dumps(outcome))
        answers.flush()

    try:
        # On Windows, loading a library can hang while another thread waits on standard input.
        from mef_lsp.analysis.probability.engine import solve
    except ImportError as error:
        answer(Outcome(None, f"the decision diagram library could not be loaded ({error})"))
        return
    requests: SimpleQueue[tuple[Problem, Budget]] = SimpleQueue()

    def serve() -> None:
        try:
            answer(Outcome(None))
            while True:
                answer(solve(*requests.get()))
        except BaseException as error:  # a panic in OxiDD is no Exception
            answer(Outcome(None, f"the calculation failed ({type(error).__name__}: {error})"))
        finally:
            os._exit(1)

    threading.stack_size(STACK_BYTES)
    threading.Thread(target=serve, daemon=True).start()
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
