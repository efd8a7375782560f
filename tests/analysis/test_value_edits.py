"""After an edit of values, the circuit and the BDDs serve again, and give what a fresh start gives."""

import random
import re
from contextlib import closing

import pytest

from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target, default_targets
from mef_lsp.analysis.solver.jobs import Solve
from mef_lsp.analysis.workers.process import Worker
from mef_lsp.model.kinds import Kind
from mef_lsp.server.background.revisions import Inquiry, Revision
from tests.analysis.test_probability import END, START, A, B, collect, event, factor, fork, gate, text, tree
from tests.support.enumeration import RandomModel
from tests.support.probability import AMPLE
from tests.support.rounds import ROUNDS
from tests.support.shorthand import model


class Editor:
    """Follows a fixture's edits as the server does."""

    def __init__(self, fixture, calculator):
        self._fixture, self._calculator = fixture, calculator
        self._revision = self.circuit = None

    def problems(self):
        model = self._fixture.model
        return Problems(
            model, self._fixture.workspace.settings_of(model), self._fixture.reporter.reported(model)
        )

    def results(self):
        problems = self.problems()
        fresh = self._calculator.workings(problems)
        reported = self._fixture.reporter.reported(problems.model)
        self._revision = revision = Revision(problems, fresh.solutions, reported, None, self._revision)
        runs = [revision.begin(Inquiry(each)) for each in default_targets(problems.model, problems.settings)]

        def until_it_waits(run):
            while run.value is None and run.can_go_on():
                run.step()

        for run in runs:
            until_it_waits(run)
        self.circuit = revision.workings.problems.circuit
        list(self._calculator.run(revision.workings, map(waiting_for, runs)))
        for run in runs:
            until_it_waits(run)
        return [run.value for run in runs]


def waiting_for(run):
    yield run.tickets
    return True


@pytest.fixture(scope="module")
def calculator():
    with closing(Calculator(AMPLE)) as started:
        yield started


def test_seeded_edits_of_numbers_give_what_a_fresh_start_gives(project, calculator):
    kept = 0
    for seed in range(8 * ROUNDS):
        fixture, rng = project(RandomModel(seed, "mixed").xml()), random.Random(seed)
        editor = Editor(fixture, calculator)
        editor.results()
        for _ in range(6):
            numbers = list(re.finditer(r'<float value="([^"]*)"', fixture.document().text))
            in_data = [each for each in numbers if "</define-event-tree>" not in each.string[each.end() :]]
            fixture.edit(
                *rng.choice(rng.choice((numbers, in_data or numbers))).span(1),
                rng.choice(("0", "1", "0.3", "0.07", "x")),
            )
            circuit, found = editor.circuit, editor.results()
            kept += editor.circuit is circuit
            problems = editor.problems()
            fresh = list(calculator.results(problems, default_targets(problems.model, problems.settings)))
            assert [each._replace(value=0) for each in found] == [each._replace(value=0) for each in fresh], (
                seed
            )
            assert [each.value for each in found] == pytest.approx([each.value for each in fresh]), seed
    assert kept >= 4


def test_only_an_edit_of_the_logic_builds_anew(project, calculator, monkeypatch):
    jobs, run = [], Worker.run
    monkeypatch.setattr(
        Worker, "run", lambda worker, job, budget: jobs.append(job) or run(worker, job, budget)
    )
    parameters = "".join(
        f'<define-parameter name="{name}"><float value="{value}"/></define-parameter>'
        for name, value in (("p", 0.75), ("f", 2.5))
    )
    inside = (
        parameters + event("d", '<parameter name="p"/>') + gate("g", f'<and>{A}<basic-event name="d"/></and>')
    )
    paths = fork(collect('<gate name="g"/>') + END, collect(B) + END)
    fixture = project(text(START + tree(factor('<parameter name="f"/>') + paths), inside))
    editor = Editor(fixture, calculator)
    editor.results()

    def after(old, new):
        """The sequence's value, whether it was stated again, and whether a BDD was built."""
        circuit = editor.circuit
        jobs.clear()
        fixture.replace(old, new)
        value = editor.results()[-1].value
        return (
            value and pytest.approx(value),
            editor.circuit is not circuit,
            any(isinstance(job, Solve) for job in jobs),
        )

    assert after('"0.1"', '"0.4"') == (2.5 * (0.2 + 0.8 * 0.3), False, False)
    assert after('"0.75"', '"0.25"') == (2.5 * (0.2 + 0.8 * 0.1), False, False)
    sound = editor.circuit
    assert after('"0.4"', '"4e-"')[0] is None
    assert (after('"4e-"', '"4e-2"')[::2], editor.circuit) == ((2.5 * (0.2 + 0.8 * 0.01), False), sound)
    assert after('"2.5"', '"3"') == (3 * (0.2 + 0.8 * 0.01), True, False)
    assert after(f"<and>{A}", f"<and>{B}") == (3 * 0.2, True, True)


def test_the_consequences_of_one_walk_share_a_bdd(project, calculator, monkeypatch):
    jobs, run = [], Worker.run
    monkeypatch.setattr(
        Worker, "run", lambda worker, job, budget: jobs.append(job) or run(worker, job, budget)
    )
    ends = "".join(
        f'<define-consequence name="C{name}"><initiating-event name="I"/><sequence name="{name}"/>'
        "</define-consequence>"
        for name in "SU"
    )
    paths = fork(
        collect('<basic-event name="x"/>') + END, collect('<basic-event name="y"/>') + '<sequence name="U"/>'
    )
    sequences = '<define-sequence name="S"/><define-sequence name="U"/>'
    fixture = project(text(START + tree(paths, sequences) + ends, event("x", 0.31) + event("y", 0.47)))
    problems = Editor(fixture, calculator).problems()
    targets = [Target(each) for each in problems.model.definitions(Kind.CONSEQUENCE)]
    assert [each.value for each in calculator.results(problems, targets)] == pytest.approx([0.31, 0.47])
    assert len(jobs) == 1


def test_an_edit_of_the_state_that_a_value_tests_tells_other_paths_apart(project, calculator):
    paths = "".join(
        f"(path:{state} (collect-expression {share}) (branch:R))"
        for state, share in (("up", 0.5), ("down", 0.3), ("off", 0.2))
    )
    fixture = project(
        model(
            "(data (B:t (ite (test-functional-event:F state=up) 0.4 0.1))) (IE:I event-tree=T)"
            f"(ET:T (FE:F) (def-sequence:S) (def-branch:R (collect-formula @t) (seq:S)) (start (fork:F {paths})))"
        )
    )
    fixture.replace("0.4", "0.4")  # opens the file
    editor = Editor(fixture, calculator)
    assert editor.results()[0].value == pytest.approx(0.5 * 0.4 + 0.5 * 0.1)
    fixture.replace('state="up"', 'state="off"')
    assert editor.results()[0].value == pytest.approx(0.2 * 0.4 + 0.8 * 0.1)
