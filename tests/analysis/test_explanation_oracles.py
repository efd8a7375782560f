"""Cut sets and importance of whole models, against enumeration, SCRAM and published figures."""

import csv
import itertools
import math
from pathlib import Path

import pytest

from mef_lsp.analysis.explanation.explanation import Wanted
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target, default_targets, named_targets
from mef_lsp.model.kinds import Kind
from mef_lsp.workspace.paths import key_of
from mef_lsp.workspace.settings import Settings
from mef_lsp.workspace.workspace import Workspace
from tests.support.enumeration import RandomModel, leaves, probability, truth_table
from tests.support.explanations import explained, names, scram_analyses  # noqa: F401
from tests.support.probability import unchecked
from tests.support.rounds import ROUNDS

SCRAM_EXAMPLES = Path("/usr/share/scram/input")
MOST_CHOICES = 600


def formulae_of(model):
    """By (name, initiating event), over ("event", identity, probability) leaves."""
    found = {(model.name_from(path), None): model.expand(("ref", path), []) for path in model.gates}
    for done, sequence in model.paths("I1", "T1", model.starts["T1"], {}):
        found.setdefault((sequence, "I1"), ("or", (), []))[2].append(model.collected(done).formula)
    return found


def minimal_cut_sets(formula, name_of):
    """An event occurs at one of its probabilities, and then at each higher one too. None if there are too many."""
    values = {}
    for _, event, chance in leaves(formula):
        values.setdefault(event, set()).add(chance)
    choices = [[math.inf, *(each - {0})] for each in values.values()]
    if math.prod(map(len, choices)) > MOST_CHOICES:
        return None
    solutions = {}
    for thresholds in itertools.product(*choices):
        at = dict(zip(values, thresholds, strict=True))
        truths = {(event, chance): int(chance >= at[event]) for event in values for chance in values[event]}
        if truth_table(formula, truths, 1):
            occurring = {name_of(event): chance for event, chance in at.items() if chance <= 1}
            true = frozenset(leaf for leaf, truth in truths.items() if truth)
            solutions[true] = " ".join(sorted(occurring)), math.prod(occurring.values())
    return sorted(found for true, found in solutions.items() if not any(other < true for other in solutions))


def forced(formula, event, truth):
    if formula[0] in ("event", "constant"):
        return ("constant", truth) if formula[:2] == ("event", event) else formula
    return (*formula[:2], [forced(each, event, truth) for each in formula[2]])


def test_seeded_models_equal_enumeration(project, explained):  # noqa: F811
    compared = 0
    for seed in range(10 * ROUNDS):
        source = RandomModel(seed, "flavours")
        model, settings = project(source.xml()).model, Settings(mission_time=source.mission_time)
        formulae = formulae_of(source)

        def name_of(event, source=source):
            return f"[{' '.join(event)}]" if isinstance(event, tuple) else source.name_from(event)

        targets = [*map(Target, model.definitions(Kind.GATE)), *default_targets(model, settings)]
        for found in explained.all(
            Problems(model, settings, unchecked(model)), targets, Wanted(0, contributors=False)
        ):
            subject, initiator = found.target[:2]
            formula = formulae.get((subject.public_name, initiator and initiator.name))
            if formula is None or (expected := minimal_cut_sets(formula, name_of)) is None:
                continue
            compared += 1
            ours = sorted((names(each), each.probability) for each in found.cut_sets)
            assert ours == [(text, pytest.approx(chance)) for text, chance in expected], (seed, subject)
            whole, measures = probability(formula), {each.event.name: each for each in found.importance}
            for event in {event for _, event, _ in leaves(formula)}:
                occurs, does_not = (probability(forced(formula, event, truth)) for truth in (True, False))
                if (each := measures.get(name_of(event))) is None:
                    # No part of the result, or a common cause whose share is 0.
                    assert does_not == pytest.approx(whole), (seed, subject, event)
                    continue
                of_whole = ((whole - does_not) / whole, occurs / whole) if whole else (None, None)
                figures = occurs - does_not, *of_whole, whole / does_not if does_not else None
                close = [
                    None if value is None else pytest.approx(value, rel=1e-8, abs=1e-10) for value in figures
                ]
                assert list(each[3:]) == close, (seed, subject, event)
    assert compared > 40


def loaded(*paths):
    workspace = Workspace()
    keys = [key_of(str(path)) for path in paths]
    workspace.join(keys, keys[0])
    (model,) = workspace.models_of(keys[0])
    return Problems(model, Settings(profile="scram"), unchecked(model))


def assert_equals_scram(explainer, scram, *paths, in_importance=True):
    problems, theirs = loaded(*paths), scram_analyses(scram, *paths)
    targets = [
        each for each in default_targets(problems.model, problems.settings) if each.subject.name in theirs
    ]
    assert targets
    for found in explainer.all(problems, targets, Wanted(0, contributors=False)):
        count, sets, measures = theirs[found.target.subject.name]
        assert found.cut_set_count == count
        written = {" ".join(sorted(map(in_order, each.events))): each.probability for each in found.cut_sets}
        assert written == pytest.approx(sets, rel=1e-5)
        ours = {in_order(each.event): each[3:] for each in found.importance}
        for name, (birnbaum, fussell_vesely, raw, rrw) in measures.items() if in_importance else ():
            assert ours[name][:3] == pytest.approx((birnbaum, fussell_vesely, raw), rel=1e-5, abs=1e-12), name
            # SCRAM subtracts, so it has no digits left where the event is in nearly every cut set.
            assert fussell_vesely > 0.9999 or ours[name][3] == pytest.approx(rrw, rel=1e-5), name


def in_order(event):
    return (
        f"[{' '.join(sorted(each.name for each in event.events))}]" if event.is_common_cause else event.name
    )


@pytest.mark.parametrize(
    "files",
    [
        "BSCU/BSCU.xml",
        "Chinese/chinese.xml Chinese/chinese-basic-events.xml",
        "HIPPS/HIPPS.xml",
        "Lift/lift.xml",
        "SmallTree/SmallTree.xml",
        "Theatre/theatre.xml",
        "ThreeMotor/three_motor.xml",
        "TwoTrain/common_cause.xml",
        "TwoTrain/event_tree.xml TwoTrain/two_train.xml",
        "ne574/ne574.xml",
    ],
)
def test_scrams_examples(explained, scram, files):  # noqa: F811
    if not SCRAM_EXAMPLES.is_dir():
        pytest.skip("SCRAM's examples are not installed")
    assert_equals_scram(explained, scram, *(SCRAM_EXAMPLES / each for each in files.split()))


def test_cut_sets_under_substitutions_equal_scram(explained, scram):  # noqa: F811
    """SCRAM's importance has the wrong sign here, by its own probabilities for the event at 0 and at 1."""
    if not SCRAM_EXAMPLES.is_dir():
        pytest.skip("SCRAM's examples are not installed")
    assert_equals_scram(
        explained, scram, SCRAM_EXAMPLES / "TwoTrain" / "substitutions.xml", in_importance=False
    )


@pytest.mark.parametrize("name", ["baobab2", "das9208", "ftr10", "isp9605"])
def test_aralia_trees_equal_scram(explained, scram, corpus, name):  # noqa: F811
    assert_equals_scram(explained, scram, corpus / "aralia" / f"{name}.xml")


def test_the_likeliest_cut_sets_of_the_plant(explained, corpus):  # noqa: F811
    """A tree with flags, and one in which a certain event makes every sequence but one 0. The benchmark has all."""
    with open(corpus / "plant" / "expected.tsv", encoding="utf-8") as table:
        expected = {
            row["sequence"]: float(row["likeliest_cut_set"]) for row in csv.DictReader(table, delimiter="\t")
        }
    problems = loaded(corpus / "plant" / "linked" / "plant.xml")
    targets = [
        each
        for tree in ("FRI-MCR-G1", "EQK-BIN6-G5")
        for each in named_targets(problems.model, problems.settings, tree)
    ]
    assert len(targets) == 14
    for found in explained.all(problems, targets, Wanted(1, contributors=False)):
        likeliest = sum(each.probability / each.factor for each in found.cut_sets)
        assert likeliest == pytest.approx(expected[found.target.subject.name], rel=1e-8, abs=0)
        assert (found.why_zero is None) == (found.result.value > 0)
