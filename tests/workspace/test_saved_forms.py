"""Files as people save them give the result of a clean one."""

import re

import pytest

from mef_lsp.model.kinds import Kind
from tests.support.fixture import example_files

NAME, LABEL = "Pompe-à-moteur", "Réservoir épuisé"
CLEAN = {
    name: text.replace("MotorPumpFails", NAME)
    .replace("The condensate tank is empty", LABEL)
    .replace('<gate name="NoPump"/>', '<gate name="NoPmup"/>')
    for name, text in example_files().items()
}


def declared(text, name):
    return text.replace('"UTF-8"', f'"{name}"')


FORMS = {
    "clean": str.encode,
    "UTF-8 with a BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: declared(text, "UTF-16").encode("utf-16"),
    "UTF-16 big-endian without a BOM": lambda text: declared(text, "UTF-16BE").encode("utf-16-be"),
    "UTF-16 that still declares UTF-8": lambda text: text.encode("utf-16"),
    "code page": lambda text: declared(text, "Windows-1252").encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "single quotes": lambda text: text.replace('"', "'"),
    "spaces around names": lambda text: re.sub(r' name="([^"]*)"', r' name = " \1 "', text),
    "one line": lambda text: re.sub(r">\s+<", "><", text),
    "character references": lambda text: text.encode("ascii", "xmlcharrefreplace"),
    "long comment": lambda text: text.replace("?>\n", f"?>\n<!-- <project> {'notes ' * 30_000}-->", 1),
    "absent DTD": lambda text: text.replace("?>\n", '?>\n<!DOCTYPE opsa-mef SYSTEM "gone.dtd">', 1),
    "namespace": lambda text: text.replace("<opsa-mef", '<opsa-mef xmlns:t="urn:tool" t:v="1"'),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_same_result(project, form):
    fixture = project({f"mon modèle/{name}": form(text) for name, text in CLEAN.items()})
    assert fixture.faults(hints=True) == [("unresolved-reference", "NoPmup")]
    assert len(fixture.model.documents) == 4
    assert fixture.model.find(NAME, Kind.BASIC_EVENT).target.uses == 1
    assert fixture.model.find("TankEmpty", Kind.BASIC_EVENT).target.label == LABEL


def test_names_in_other_scripts_are_identifiers(project):
    files = {
        name: text.replace("TankEmpty", "Бак-пуст").replace("RodsStick", "制御棒")
        for name, text in example_files().items()
    }
    assert project(files).faults(hints=True) == []


@pytest.mark.parametrize(
    ("form", "words"),
    [
        (lambda text: text.encode("cp1252"), "0xE9 is not valid UTF-8"),
        (lambda text: declared(text, "UTF-16"), "is not saved in it"),
        (lambda text: declared(text, "Klingon"), "not a known encoding"),
        (lambda text: "\n" + text, "very first thing"),
    ],
)
def test_a_file_that_cannot_be_read_as_it_says_names_the_cause_once(project, form, words):
    files = example_files()
    files["data/reliability.xml"] = form(
        files["data/reliability.xml"].replace("The condensate tank is empty", LABEL)
    )
    (finding,) = project(files).findings()
    assert (finding.code, words in finding.message) == ("xml-syntax", True)
