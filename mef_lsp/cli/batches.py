"""Checks many models, on all cores when that pays."""

from __future__ import annotations

import argparse
import gc
import sys
from collections.abc import Iterator

from mef_lsp.base.cores import usable_cores
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.cli.inputs import Inputs, open_inputs
from mef_lsp.cli.records import Record, record_of
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.settings import Choices

Batch = list[ModelPlan]

# Below this, starting processes costs more than it saves.
_PARALLEL_BYTES = 3_000_000
_MOST_WORKERS = 8
_inputs: Inputs | None = None


def batches_of(plans: list[ModelPlan]) -> list[Batch]:
    """Models that share a file go together, since that file shows the union of their diagnostics."""
    batch_of_file: dict[str, Batch] = {}
    for plan in plans:
        joined = {id(batch): batch for key in plan.files if (batch := batch_of_file.get(key))}
        merged = [*(each for batch in joined.values() for each in batch), plan]
        batch_of_file.update((key, merged) for each in merged for key in each.files)
    return list({id(batch): batch for batch in batch_of_file.values()}.values())


def check_batch(inputs: Inputs, batch: Batch, *, release: bool) -> list[Record]:
    reporter = Reporter(inputs.workspace)
    keys = sorted({key for plan in batch for key in plan.files} - set(inputs.projects))
    records = [record_of(inputs, finding) for key in keys for finding in reporter.findings(key)]
    if release:
        del reporter
        inputs.workspace.keep_only([])
        gc.collect()
    return records


def check_all(inputs: Inputs, arguments: argparse.Namespace) -> Iterator[tuple[Batch, list[Record]]]:
    def size(batch: Batch) -> int:
        return sum(map(inputs.workspace.size_of, batch))

    batches = sorted(batches_of(inputs.plans), key=size, reverse=True)
    workers = min(usable_cores(), len(batches), _MOST_WORKERS)
    # What exists by now lives to the end, so the collector need not look at it again.
    gc.freeze()
    if workers < 2 or sum(map(size, batches[1:])) < _PARALLEL_BYTES:
        for batch in batches:
            yield batch, check_batch(inputs, batch, release=batch is not batches[-1])
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    global _inputs
    _inputs = inputs
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    with ProcessPoolExecutor(
        workers, context, _start_worker, (arguments, inputs.workspace.overrides)
    ) as pool:
        yield from zip(batches, pool.map(_check_in_worker, batches), strict=True)


def _start_worker(arguments: argparse.Namespace, overrides: Choices) -> None:
    """A forked worker has the inputs already; a spawned one finds them again."""
    global _inputs
    gc.disable()
    _inputs = _inputs or open_inputs(arguments, overrides)


def _check_in_worker(batch: Batch) -> list[Record]:
    assert _inputs is not None
    return check_batch(_inputs, batch, release=True)
