"""The background calculation, through the real server's hovers."""

import asyncio
from contextlib import suppress

import psutil
import pytest
from lsprotocol import types

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.circuit import Circuit
from mef_lsp.analysis.solver.jobs import Solve
from mef_lsp.analysis.workers.process import Worker, WorkerFailed
from mef_lsp.server.background.workers import FIRST_TRY
from tests.support.lsp import PATIENCE
from tests.support.probability import problem_of, tangled_fault_tree, tangled_problem

MODEL = f"""<opsa-mef>
<define-fault-tree name="FT">
<define-gate name="easy"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
<define-basic-event name="a"><float value="0.25"/></define-basic-event>
<define-basic-event name="b"><float value="0.5"/></define-basic-event>
</define-fault-tree>
{tangled_fault_tree()}
</opsa-mef>"""


async def hover(ed, gate):
    place = ed.at("main.xml", f'<define-gate name="{gate[0]}|{gate[1:]}"')
    return (await ed.client.text_document_hover_async(types.HoverParams(**place))).contents.value


async def settled_hover(ed, gate):
    async with asyncio.timeout(PATIENCE):
        while "being computed" in (text := await hover(ed, gate)):
            await asyncio.sleep(0.05)
    return text


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def workers(ed):
    return set(filter(is_alive, psutil.Process(ed.client._server.pid).children()))


async def is_any_busy(processes):
    with suppress(psutil.NoSuchProcess):
        before = [each.cpu_times() for each in processes]
        await asyncio.sleep(1)
        return before != [each.cpu_times() for each in processes]
    return True


async def long_running_worker(ed):
    """The one that takes over what the first try could not finish."""

    def has_outlasted_first_try(process):
        with suppress(psutil.NoSuchProcess):
            return process.cpu_times().user > FIRST_TRY.seconds + 0.7

    (slow,) = await ed.until(lambda: list(filter(has_outlasted_first_try, workers(ed))))
    return slow


async def test_numbers_follow_edits_and_only_a_relevant_edit_cancels(editor):
    ed = await editor(MODEL)
    arrivals = []
    ed.client.protocol.fm.features["mef/probabilitiesChanged"] = arrivals.append
    ed.open("main.xml")
    assert "6.25e-01" in await settled_hover(ed, "easy")
    await ed.until(lambda: arrivals)

    assert "being computed" in await hover(ed, "tangle")
    slow = await long_running_worker(ed)
    ed.replace("main.xml", "0.25", "0.75")
    assert "6.25e-01" not in await hover(ed, "easy")
    assert "8.75e-01" in await settled_hover(ed, "easy")
    assert is_alive(slow)

    ed.replace("main.xml", 'name="t7"><float value="0.1"/>', 'name="t7">')
    await ed.until(lambda: not is_alive(slow))
    assert "has no value" in await settled_hover(ed, "tangle")


async def test_workers_end_with_a_server_that_is_killed(editor):
    ed = await editor(MODEL)
    ed.open("main.xml")
    await hover(ed, "tangle")
    orphans = await ed.until(lambda: [each for each in workers(ed) if each.cpu_times().user > 0.5])
    ed.client._server.kill()
    await ed.client._server.wait()
    await ed.until(lambda: not any(map(is_alive, orphans)))


def coin():
    circuit = Circuit()
    return problem_of(circuit, circuit.variable((0.25, 0.75)))


def test_a_worker_that_hangs_or_dies_is_replaced():
    worker = Worker()
    try:
        psutil.Process(worker.start().pid).suspend()
        assert (
            worker.run(Solve(tangled_problem()), Budget(0.1, 64)).reason == "the time budget of 0.1 s ran out"
        )
        process = worker.start()
        process.kill()
        process.wait()
        assert worker.run(Solve(coin()), Budget(PATIENCE, 64)).probabilities == [0.25]
        worker.interrupt()
        with pytest.raises(WorkerFailed):
            worker.run(Solve(tangled_problem()), Budget(PATIENCE, 64))
    finally:
        worker.close()


async def test_a_diagram_gives_way_to_hovers_and_its_work_lapses(editor):
    hard = "".join(
        f'<define-gate name="g{n}"><and><gate name="tangle"/><basic-event name="t{n}"/></and></define-gate>'
        for n in range(40)
    )
    inputs = "".join(f'<gate name="g{n}"/>' for n in range(40))
    tree = f'<define-fault-tree name="Hard"><define-gate name="top"><or>{inputs}</or></define-gate>{hard}'
    ed = await editor(MODEL.replace("</opsa-mef>", f"{tree}</define-fault-tree></opsa-mef>"))
    ed.open("main.xml")
    position = ed.at("main.xml", 'name="t|op"')["position"]
    params = {
        "textDocument": {"uri": ed.uri("main.xml")},
        "position": {"line": position.line, "character": position.character},
    }
    reminders = []
    ed.client.protocol.fm.features["mef/probabilitiesChanged"] = reminders.append

    async def unfinished():
        return (await ed.client.protocol.send_request_async("mef/diagram", params)).svg.count("computing…")

    assert await unfinished() > 40
    await ed.until(lambda: reminders and workers(ed))
    assert await unfinished() > 40
    assert "6.25e-01" in await settled_hover(ed, "easy")
    assert await unfinished() > 40
    # Left alone, the first tries would take a minute, and the full ones forty.
    async with asyncio.timeout(PATIENCE):
        while await is_any_busy(workers(ed)):
            pass
