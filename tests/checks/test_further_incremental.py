"""After any edits, the checks say what they would say of the same text read afresh."""

import random
import re

import pytest
from lxml import etree

from tests.support.keystrokes import random_edit, type_into
from tests.support.model_mutations import mutate
from tests.support.random_models import FAMILIES, random_model
from tests.support.shorthand import model

WEB = model(
    "(tree:FT "
    + " ".join(f"(G:g{index} (or g{index + 1} g{index + 2}))" for index in range(10))
    + "(G:g10 (attributes (attribute:flavor value=inhibit)) (and a g11))"
    + "(B:g11) (B:a (attributes (attribute:flavor value=conditional)) $p) (P:p $q) (P:q (uniform 0 0.5)))"
)
FLOW = model("""
    (IE:I event-tree=E) (IE:J (consequence:C)) (IG:Some event-tree=U (initiating-event:J))
    (def-consequence:C (initiating-event:I) (seq:Last)) (def-consequence-group:All (consequence:C))
    (def-rule:Go (if (test-functional-event:X state=up) (event-tree:U)))
    (ET:E (FE:X) (def-sequence:End (rule:Go)) (start (fork:X (path:up (seq:End)) (path:down (seq:End)))))
    (ET:U (FE:X) (def-sequence:Last) (start (fork:X (path:on (seq:Last)))))""")


def said(fixture):
    return [
        (
            *each.span[1:],
            each.severity,
            each.code,
            each.message,
            [(r.span[1:], r.message) for r in each.diagnostic.related],
        )
        for each in fixture.findings("main.xml")
    ]


def changed(rng, text):
    if rng.random() < 0.3:
        start, end, replacement = random_edit(rng, text)
        return text[:start] + replacement + text[end:]
    try:
        return mutate(text.encode(), rng.random())
    except etree.XMLSyntaxError:
        return re.sub(r'name="\w+"', 'name="A"', text, count=1)


@pytest.mark.parametrize("profile", ["standard", "scram"])
@pytest.mark.parametrize("family", [*FAMILIES, "web", "flow"])
def test_incremental_equals_fresh(project, family, profile, fuzz_rounds):
    for seed in range(2 * fuzz_rounds):
        rng = random.Random(f"{family} {profile} {seed}")
        history = [{"web": WEB, "flow": FLOW}.get(family) or random_model(family, seed)]
        fixture = project({"main.xml": history[0]}, profile=profile)
        said(fixture)
        for step in range(12):
            text = rng.choice(history) if rng.random() < 0.3 else changed(rng, history[-1])
            history.append(text)
            type_into(fixture, text)
            if rng.random() < 0.8:
                found = said(fixture)
                assert not [each for each in found if "internal-error" in each], (seed, step, text)
                assert found == said(project({"main.xml": text}, profile=profile)), (seed, step, text)


def test_an_undefined_name_is_a_repeat_only_of_its_own_spelling(project):
    fixture = project(model("(tree:FT (G:Twice (or a a b)) (G:Once (or a b))) (data (B:a 0.1) (B:b 0.1))"))
    for name in "ab":
        fixture.replace(f'<define-basic-event name="{name}"', f'<define-basic-event name="{name}-gone"')
        assert [each for each in fixture.faults() if each[0] == "repeated-argument"] == [
            ("repeated-argument", "a")
        ]
