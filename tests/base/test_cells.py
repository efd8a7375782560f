import random

import pytest

from mef_lsp.base.cells import as_text_cell, text_of_cell


@pytest.mark.parametrize(
    "text",
    ["MAR-1", "SEPT2", "Dec 1", "1E5", "007", "1/2", "5%", "TRUE", "=1+1", "+1", "-A", "@x", "#N/A", "3 PM"],
)
def test_what_a_spreadsheet_would_convert_gets_an_apostrophe(text):
    assert as_text_cell(text) == "'" + text


@pytest.mark.parametrize("text", ["", "E5", "BE-1", "MARKER-1", "MAY", "2 of 3 pumps", "'tis", "a = b"])
def test_other_text_stays_as_it_is(text):
    assert as_text_cell(text) == text == text_of_cell(text)


def test_a_semicolon_starts_no_formula():
    assert as_text_cell("a;=1") == "a;'=1"


def test_every_text_comes_back():
    rng = random.Random(1)
    for _ in range(5000):
        text = "".join(rng.choices(["'", "=", "-", ";", " ", "1", "E", "MAR", '"', "x"], k=rng.randrange(6)))
        assert text_of_cell(as_text_cell(text)) == text
