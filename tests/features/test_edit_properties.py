"""Seeded: edits keep every reference on its element and every probability, and fixes add no error."""

import random
import re
from collections import Counter
from contextlib import closing

import pytest

from mef_lsp.analysis.probability.budget import Budget
from mef_lsp.analysis.probability.calculator import Calculator
from mef_lsp.analysis.probability.problems import Problems
from mef_lsp.analysis.probability.targets import Target
from mef_lsp.analysis.walk import walks_of
from mef_lsp.edits.change import RefusalError
from mef_lsp.features.rename.subject import rename
from mef_lsp.model.kinds import Kind
from mef_lsp.syntax.encoding import decode
from mef_lsp.syntax.tree import Span
from mef_lsp.workspace.settings import Settings
from tests.support.editing import changed_files, errors, extractions, fixes, meanings, restyled
from tests.support.enumeration import RandomModel
from tests.support.probability import unchecked
from tests.support.random_models import random_model
from tests.support.rounds import ROUNDS

NAME = r"""(?:name|state|functional-event|event-tree)=["']([^"'<>]+)"""
EXTRACTABLE = {
    "and",
    "or",
    "not",
    "xor",
    "nand",
    "nor",
    "atleast",
    "iff",
    "imply",
    "cardinality",
    "fork",
    "path",
}


@pytest.fixture(scope="module")
def calculator():
    with closing(Calculator(Budget(60, 256))) as started:
        yield started


def targets(model, new=None):
    gates = [Target(gate) for gate in model.definitions(Kind.GATE) if gate.name != new]
    arrivals = walks_of(model).arrivals()
    ends = [Target(each.sequence, each.start.initiator, each.start.tree) for each in arrivals]
    return gates + sorted(ends, key=lambda each: [part.order() for part in each[:3] if part])


def probabilities(calculator, model, hours, new=None):
    problems = Problems(model, Settings(mission_time=hours), unchecked(model))
    return [calculator.result(problems, each).value for each in targets(model, new)]


def enumerated(source, model):
    expected = source.expected()
    return [expected[subject.public_name, start and start.name] for subject, start, *_ in targets(model)]


def some_rename(fixture, rng):
    """Half of the new names are ones that the model has, to invite clashes and captures. None if refused."""
    document = fixture.document(rng.choice([name for name in fixture.files if name.endswith(".xml")]))
    names = list(re.finditer(NAME, document.text))
    if not names:
        return None
    offset = rng.randint(*rng.choice(names).span(1))
    new = rng.choice([f"N{rng.randrange(99)}", rng.choice(rng.choice(names)[1].split("."))])
    try:
        change = rename(fixture.workspace, document, offset, new)
    except RefusalError:
        return None
    return changed_files(fixture, change) if change.edits else None


def some_extraction(fixture, rng):
    """The files afterwards and the new name, or None."""
    document = fixture.document(rng.choice(list(fixture.files)))
    nodes = [node for node in document.root.walk() if node.tag in EXTRACTABLE]
    if not nodes:
        return None
    node = rng.choice(nodes)
    span = Span(document, node.start, node.start)
    if len(node.children) > 1 and rng.random() < 0.4:
        first, last = sorted(rng.sample(node.children, 2), key=lambda each: each.offset)
        span = Span(document, first.start, last.end)
    try:
        changes = extractions(fixture, span)
    except RefusalError:
        return None
    if not changes:
        return None
    use = next(edit for edit in changes[0].edits if edit.span.text)
    return changed_files(fixture, changes[0]), re.search(NAME, use.text)[1]


def check_rename(project, fixture, files):
    after = project(files)
    before, now = meanings(fixture), meanings(after)
    # Renaming one of two duplicates is how their references stop being ambiguous.
    doubtful = {key[:3] for key in before if key[3] == "ambiguous"}
    assert {key for key in before.keys() ^ now.keys() if key[:3] not in doubtful} == set()
    assert doubtful or errors(after).total() <= errors(fixture).total()
    return after


def check_extraction(project, fixture, files, new):
    after = project(files)
    assert meanings(after, new) == meanings(fixture, new)
    assert set(errors(after)) <= set(errors(fixture))
    return after


@pytest.mark.parametrize("style", ["flavours", "factors", "scram"])
def test_renames_and_extractions_keep_the_probabilities_that_enumeration_gives(project, calculator, style):
    done = Counter()
    for seed in range(5 * ROUNDS):
        rng, source = random.Random(seed), RandomModel(seed, style)
        fixture = project({"main.xml": restyled(source.xml(), rng)})
        expected = pytest.approx(enumerated(source, fixture.model), rel=1e-9, abs=1e-15)
        for _ in range(4):
            if files := some_rename(fixture, rng):
                after = check_rename(project, fixture, files)
                assert probabilities(calculator, after.model, source.mission_time) == expected, seed
                done["renames"] += 1
            if extracted := some_extraction(fixture, rng):
                after = check_extraction(project, fixture, *extracted)
                assert (
                    probabilities(calculator, after.model, source.mission_time, extracted[1]) == expected
                ), seed
                done["extractions"] += 1
    assert min(done["renames"], done["extractions"]) >= 5


def tangled_files(rng):
    """Two models that share files, one of them linked into two components, with few names to go round."""

    def definitions(count, roles):
        found = []
        for name in rng.sample("abcdef", count):
            role = rng.choice(roles)
            paths = rng.sample([*"abcdefgh", "T.K.a", "K.b", "L.c", "T.L.d", "T.e", "U.a", "K.K.a"], 3)
            first, *rest = (
                f'<{rng.choice(["event"] * 4 + ["gate", "basic-event"])} name="{each}"/>' for each in paths
            )
            gate = (
                f'<define-gate name="{name}"{role}><or>{first}<and>{"".join(rest)}</and></or></define-gate>'
            )
            found.append(rng.choice([gate, gate, f'<define-basic-event name="{name}"{role}/>']))
        return "".join(found)

    hidden, mixed = [' role="private"'], [' role="private"', ' role="private"', ""]
    trains = "".join(
        f'<define-component name="{name}" role="private"><include file="train.xml"/></define-component>'
        for name in "KL"
    )
    bodies = {
        "train.xml": definitions(2, [""]),
        "shared.xml": f'<define-fault-tree name="T">{trains}{definitions(2, mixed)}</define-fault-tree>',
    }
    for name, tree in (("one.xml", "U"), ("two.xml", rng.choice("UK"))):
        bodies[name] = (
            f'<include file="shared.xml"/><define-fault-tree name="{tree}">{definitions(2, hidden)}</define-fault-tree>'
            f'<model-data><define-basic-event name="{rng.choice("fgh")}"/></model-data>'
        )
    return {name: restyled(f"<opsa-mef>{body}</opsa-mef>", rng) for name, body in bodies.items()}


def test_edits_to_shared_files_keep_every_reference(project):
    done = Counter()
    for seed in range(25 * ROUNDS):
        rng = random.Random(seed)
        fixture = project(tangled_files(rng))
        for _ in range(4):
            files = some_rename(fixture, rng)
            done["renames" if files else "refusals"] += 1
            if files:
                check_rename(project, fixture, files)
        if extracted := some_extraction(fixture, rng):
            check_extraction(project, fixture, *extracted)
            done["extractions"] += 1
        done["fixes"] += check_fixes(project, fixture, some(fixture.findings(), rng, 3))
    assert len(done) == 4 and min(done.values()) >= 5


def some(items, rng, most):
    return rng.sample(items, min(most, len(items)))


def error_places(fixture):
    """By the name that they mark, since a fix may change what is said about another fault."""
    # A substitution's type is not judged while one of its events is missing, so declaring it uncovers that.
    found = [each for each in fixture.findings() if each.code != "substitution-type"]
    spans = {each.span for each in found if each.severity == "error"}
    return Counter((fixture.name_of(span.document), span.text.rpartition(".")[2]) for span in spans)


def check_fixes(project, fixture, findings, **settings):
    """Tries the fixes of some findings, and gives their number."""
    count = 0
    for finding in findings:
        for title, change in list(fixes(fixture, [finding]).items())[:6]:
            after = project(changed_files(fixture, change), **settings)
            story = title, finding.message, str(fixture.folder), str(after.folder)
            document, start, _ = finding.span
            own = [edit for edit in change.edits if edit.span.document is document]
            moved = start + sum(
                len(text) - len(span.text) for span, text in own if span.end <= start != span.start
            )
            inserted = sum(len(text) for span, text in own if span.start == span.end == start)
            left = [each for each in after.findings(fixture.name_of(document)) if each.code == finding.code]
            is_gone = (moved + inserted, finding.message) not in [
                (each.span.start, each.message) for each in left
            ]
            assert is_gone, story
            assert not error_places(after) - error_places(fixture), story
            count += 1
    return count


def slipped(text, rng):
    """A sound model with one slip of the kinds that have fixes."""
    slips = [
        (r'(<(?:gate|basic-event|house-event|event|parameter|sequence|branch|rule) name="[^"]+)"', r'\1x"'),
        (r'(<fork functional-event="[^"]+)"', r'\1x"'),
        (r'(<(?:gate|basic-event|event) name=")[^"]+\.', r"\1"),
        (r"<(?:gate|house-event) (name=[^>]*/>)", r"<basic-event \1"),
        (r"<basic-event (name=[^>]*/>)", r"<gate \1"),
        (r"<sequence (name=[^>]*/>)", r"<branch \1"),
        (r'(<float value="\d+)\.', r"\1,"),
        (r'<float value="([^"]+)"/>', r"<float>\1</float>"),
        (r"<define-(basic-event|house-event|functional-event|sequence) [^>]*(/>|>.*?</define-\1>)", ""),
        (r"(<define-functional-event [^>]*/>)(.*?)(</define-event-tree>)", r"\2\1\3"),
        (r"<define-parameter .*?</define-parameter>", ""),
        (r'(<define-(?:gate|basic-event|parameter) name="[^"]+")>', r'\1 role="private">'),
        (r"(</define-gate>)", r"<label>Late</label>\1"),
        (r"<(or|and)>((?:<[\w-]+ name=[^>]*/>)+)</\1>", r"<Or>\2</Or>"),
        (r"<(or|and)>(<[\w-]+ name=[^>]*/>)", r"<\1>\2\2"),
        (r"<define-gate ", '<define-gate colour="red" '),
        (r'role="private"', 'rol="private"'),
        (r'role="private"', 'role="Private"'),
    ]
    text = re.sub(r">\s+<", "><", text)
    pattern, replacement = rng.choice([each for each in slips if re.search(each[0], text)])
    found = rng.choice(list(re.finditer(pattern, text)))
    return text[: found.start()] + found.expand(replacement) + text[found.end() :]


@pytest.mark.parametrize("profile", ["standard", "scram"])
def test_each_fix_removes_its_diagnostic_and_adds_no_error(project, profile):
    count = 0
    for seed in range(30 * ROUNDS):
        rng = random.Random(seed)
        family = rng.choice(["fault_trees", "event_trees", "substitutions", None, None])
        text = random_model(family, seed) if family else RandomModel(seed, "scram").xml()
        if errors(sound := project({"main.xml": text}, profile=profile)):
            continue
        fixture = project({"main.xml": restyled(slipped(text, rng), rng)}, profile=profile)
        known = {each.message for each in sound.findings()}
        fresh = [each for each in fixture.findings() if each.message not in known]
        count += check_fixes(project, fixture, fresh[:2] + fixture.findings()[-1:], profile=profile)
    assert count >= 20


def test_half_typed_text_gives_an_edit_or_a_refusal(project):
    renamed = 0
    for seed in range(15 * ROUNDS):
        rng = random.Random(seed)
        text = restyled(slipped(RandomModel(seed, "scram").xml(), rng), rng)
        for _ in range(3):
            cut = rng.randrange(20, len(text))
            text = text[:cut] + text[cut + rng.randint(1, 40) :]
        fixture = project({"main.xml": text})
        faults = errors(fixture)["xml-syntax"]
        results = [changed_files(fixture, each) for each in fixes(fixture, fixture.findings()).values()][:3]
        results += [files for files, _ in filter(None, (some_extraction(fixture, rng) for _ in range(2)))]
        if files := some_rename(fixture, rng):
            results.append(files)
            renamed += 1
        for files in results:
            assert errors(after := project(files))["xml-syntax"] <= faults, (fixture.folder, after.folder)
    assert renamed >= 3


def test_over_the_corpus(project, corpus):
    done = Counter()
    largest = 20_000 if ROUNDS == 1 else 2_000_000
    for path in sorted(each for each in corpus.rglob("*.xml") if each.stat().st_size <= largest):
        rng = random.Random(path.name)
        fixture = project({"main.xml": decode(path.read_bytes()).text})
        if not fixture.models():
            continue
        done["fixes"] += check_fixes(project, fixture, some(fixture.findings(), rng, ROUNDS))
        if files := some_rename(fixture, rng):
            check_rename(project, fixture, files)
            done["renames"] += 1
        if extracted := some_extraction(fixture, rng):
            check_extraction(project, fixture, *extracted)
            done["extractions"] += 1
    assert len(done) == 3 and min(done.values()) >= 5
