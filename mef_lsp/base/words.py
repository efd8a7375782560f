"""Counts, probabilities and model text as messages, hovers, diagrams and commands show them."""

from __future__ import annotations

import re

_unprintable = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]").sub


def number_text(count: int) -> str:
    if count.bit_length() < 200:
        return f"{count:,}"
    from decimal import Decimal

    return f"about {Decimal(count):.5e}"


def counted(count: int, noun: str) -> str:
    return f"{number_text(count)} {noun}{'' if count == 1 else 's'}"


def format_probability(number: float) -> str:
    """Three significant digits, but 0 and 1 only for what is exactly that."""
    if number in (0, 1):
        return str(int(number))
    text = f"{number:.2e}"
    if text != "1.00e+00" or number > 1:
        return text
    return f"1 − {1 - number:.2e}" if 1 - number > 1e-12 else "≈ 1"


def printable(text: str) -> str:
    """On one line, with nothing in it that a terminal would obey or that reorders the text around it."""
    return _unprintable(lambda found: " " if found[0].isspace() else "\ufffd", text)


def display_width(text: str) -> int:
    """In the cells of a fixed-width font."""
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(sign) else 2 if east_asian_width(sign) in "WF" else 1 for sign in text)
