"""Seeded edits of random models. The results are judged by solving all of both versions."""

import random
import re
from math import isclose

import pytest
from lxml import etree

from mef_lsp.analysis.probability.targets import default_targets
from tests.support.comparing import changes_of, comparison_of, movements_of, version_of
from tests.support.probability import results
from tests.support.random_models import FAMILIES, random_model
from tests.support.rounds import ROUNDS

ANY_ORDER = {"and", "or", "xor", "iff", "nand", "nor", "atleast", "cardinality", "members", "fork"}
HOLDERS = {"opsa-mef", "define-fault-tree", "define-component", "model-data"}


def with_a_result(text):
    if "<define-gate" in text:
        return text
    names = dict.fromkeys(re.findall(r'basic-event name="(\w+)"', text))
    events = "".join(f'<basic-event name="{name}"/>' for name in list(names)[:5])
    tree = f'<define-fault-tree name="All"><define-gate name="Any"><or>{events}</or></define-gate></define-fault-tree>'
    return text.replace("</opsa-mef>", f"{tree}</opsa-mef>") if events else text


def sound_models(project, family):
    """Without errors, and without a name whose meaning hangs on the order of the text."""
    found = 0
    for seed in range(200 * ROUNDS):
        text = with_a_result(random_model(family, seed))
        fixture = project(text)
        if not any(
            each.severity == "error" or each.code in ("redefinition", "ambiguous-reference")
            for each in fixture.findings()
        ):
            yield random.Random(seed), text, fixture
            if (found := found + 1) == 8 * ROUNDS:
                return
    pytest.fail("too few sound models")


def rewritten(text, dice):
    """The same model in another order, with other spellings, and with some of it in other files."""
    root, files = etree.fromstring(text), {}
    for element in list(root.iter()):
        if element.tag in ANY_ORDER | HOLDERS:
            children = list(element)
            element[:] = dice.sample(children, len(children))
        if element.tag == "float":
            element.set("value", f"{float(element.get('value')):.16E}")
        if element.tag in ("gate", "house-event") and element.getparent().tag in ANY_ORDER:
            element.set("type", element.tag)
            element.tag = "event"
    for index, part in enumerate(list(root)):
        if dice.random() < 0.4:
            files[f"parts/{index}.xml"] = f"<opsa-mef>{etree.tostring(part, encoding='unicode')}</opsa-mef>"
            root.replace(part, etree.Element("include", file=f"parts/{index}.xml"))
    files = {"main.xml": etree.tostring(root, encoding="unicode"), **files}
    return {name: re.sub(r">\s+<", "><!-- -->\r\n<", each).replace('"', "'") for name, each in files.items()}


@pytest.mark.parametrize("family", FAMILIES)
def test_edits_that_keep_the_meaning_give_an_empty_diff(project, family):
    for dice, text, old in sound_models(project, family):
        new = project(rewritten(text, dice))
        assert (changes_of(old, new), movements_of(old, new)) == ([], []), text


def single_edit(text, dice):
    """The edited text, and the definition in which the edit stands."""
    root = etree.fromstring(text)
    element = dice.choice(list(root.iter("float", "and", "or", "constant", "collect-formula")))
    owner = next(
        each
        for each in element.iterancestors()
        if each.tag.startswith("define-") and each.tag != "define-phase"
    )
    if element.tag == "float":
        element.set("value", repr(float(element.get("value")) * 0.75 or 0.125))
    elif element.tag == "constant":
        element.set("value", "false" if element.get("value") == "true" else "true")
    elif element.tag == "collect-formula":
        etree.SubElement(element, "not").append(element[0])
    else:
        element.tag = "or" if element.tag == "and" else "and"
    return etree.tostring(root, encoding="unicode"), owner


def all_values(fixture):
    model, settings, reported = version_of(fixture)
    targets = default_targets(model, settings)
    return {
        repr(target[:3]): next(
            iter(results(model, [target], settings=settings, reported=reported).values())
        ).value
        for target in targets
    }


def differ(old, new):
    return old is not new if old is None or new is None else not isclose(old, new, rel_tol=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
def test_one_edit_is_one_change_and_every_result_that_moved_is_listed(project, family):
    moved = 0
    for dice, text, old in sound_models(project, family):
        before = all_values(old)
        for _ in range(3):
            edited, owner = single_edit(text, dice)
            new = project(edited)
            (change,) = comparison_of(old, new).changes
            assert (f"define-{change.kind}", change.new.name) == (owner.tag, owner.get("name", "")), edited
            after = all_values(new)
            listed = {repr(each.pair.target[:3]): each for each in movements_of(old, new)}
            for name in before.keys() & after.keys():
                if differ(before[name], after[name]):
                    moved += 1
                    assert not any(map(differ, listed[name].values, (before[name], after[name]))), edited
                    assert change.name in listed[name].causes, edited
    assert moved


@pytest.mark.parametrize("family", FAMILIES)
def test_renames_are_only_renames(project, family):
    for dice, text, old in sound_models(project, family):
        # An undeclared event may share its name with a definition, and has none of its own to be renamed.
        undeclared = {each.span.text for each in old.findings() if each.code == "undeclared-basic-event"}
        names = sorted(set(re.findall(r'<define-(?!phase)[\w-]+ name="(\w+)"', text)) - undeclared)
        chosen = dice.sample(names, dice.choice([1, 1, min(3, len(names))]))
        pattern = re.compile(rf"(?<![\w-])({'|'.join(chosen)})(?![\w-])")
        renamed = re.sub(
            r'(?<!phase )(name|event-tree|functional-event)="[^"]*"',
            lambda found, names=pattern: names.sub(r"\1_new", found[0]),
            text,
        )
        new = project(renamed)
        changes = comparison_of(old, new).changes
        assert {(each.verb, each.details) for each in changes} == {("renamed", ())}, (
            changes_of(old, new),
            renamed,
        )
        assert {each.old.name for each in changes} == set(chosen)
        assert movements_of(old, new) == []
