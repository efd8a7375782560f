"""Numbers as messages, hovers, diagrams and commands show them."""

from __future__ import annotations


def format_count(count: int) -> str:
    if count.bit_length() < 200:
        return f"{count:,}"
    from decimal import Decimal

    return f"about {Decimal(count):.5e}"


def format_number(number: float) -> str:
    """Six significant digits, but never a plain 1 for what is merely close to it."""
    text = f"{number:.6g}"
    return f"{number:.15g}" if text == "1" else text


def format_probability(number: float, digits: int = 3) -> str:
    """The one format of results: significant digits and an exponent, but 0 and 1 only for what is exactly that."""
    if number in (0, 1):
        return str(int(number))
    text = f"{number:.{digits - 1}e}"
    if float(text) != 1 or number > 1:
        return text
    return f"1 − {1 - number:.{digits - 1}e}" if 1 - number > 1e-12 else "≈ 1"


def format_share(share: float) -> str:
    """A percentage. It is 100% only for what is the whole but for rounding errors."""
    if share > 0.999:
        return ">99.9%" if share < 1 - 1e-12 else f"{share:.0%}"
    if share >= 0.00995:
        return f"{share:.1%}"
    return "<0.001%" if 0 < share < 1e-5 else f"{100 * share:.2g}%"
