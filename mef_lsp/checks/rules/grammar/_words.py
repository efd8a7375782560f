"""Wording that the grammar's messages share."""

from collections.abc import Iterable, Sequence

from mef_lsp import grammar
from mef_lsp.base.words import listed
from mef_lsp.checks.engine.diagnostic import Anchor, at_span, at_tag
from mef_lsp.checks.spelling import near
from mef_lsp.grammar.content import Slot, State
from mef_lsp.grammar.tables import ElementType
from mef_lsp.syntax.tree import Node, Span

SCRAM_NAME = "SCRAM 0.16.2"
_NUMBERS = ("no", "one", "two", "three", "four")


def all_listed(words: Sequence[str], conjunction: str = "or") -> str:
    return listed(words, 14, conjunction)


def tags_listed(tags: Iterable[str]) -> str:
    return all_listed([f"<{tag}>" for tag in tags])


def slot_name(slot: Slot, *, with_examples: bool = False) -> str:
    if not slot.noun:
        return tags_listed(tag for tag in slot.types if tag not in ("include", "xi:include"))
    return f"{slot.noun} such as {tags_listed(list(slot.types)[:2])}" if with_examples else slot.noun


def slots_counted(slot: Slot, count: int) -> str:
    """As in "two expressions"."""
    number = _NUMBERS[count] if count < len(_NUMBERS) else str(count)
    if not slot.noun:
        return f"{number} {slot_name(slot)}"
    return f"{number} {slot.noun.partition(' ')[2] if count == 1 else _plural(slot)}"


def _plural(slot: Slot) -> str:
    noun = slot.noun.partition(" ")[2]
    return noun + ("e" if noun == "formula" else "s")


def _held(state: State) -> str:
    repeats = state in state.following
    return _plural(state.slot) if repeats and state.slot.noun else slot_name(state.slot)


def what_it_holds(element: ElementType) -> str:
    """A clause on the children that an element can have, leaving out the label and attributes of most."""
    names = list(dict.fromkeys(map(_held, element.states[1:])))
    names = [name for name in names if name not in ("<label>", "<attributes>")] or names
    if not names:
        return f"<{element.tag}> holds {'only text' if element.takes_text else 'nothing'}"
    return f"<{element.tag}> holds {', then '.join(names)}"


def _squeezed(word: str) -> str:
    return word.lower().replace("-", "").replace("_", "").replace(" ", "")


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that the word is most likely a slip for."""
    by_form: dict[str, str] = {}
    for choice in choices:
        by_form.setdefault(_squeezed(choice), choice)
    form = _squeezed(word)
    if form not in by_form:
        form = min(near(form, by_form), key=lambda found: found[0], default=(0, ""))[1]
    return by_form.get(form)


def spelling_advice(written: str, right: str, shown: str) -> str:
    is_case = written.lower() == right.lower()
    return f"letter case matters, so write {shown}" if is_case else f"did you mean {shown}?"


def in_standard(element: ElementType) -> ElementType | None:
    """For a type of SCRAM's grammar, what the standard makes of it."""
    return element.within(grammar.load()) if element.grammar.dialect == grammar.SCRAM else None


def at_attribute(node: Node, name: str) -> Anchor:
    written = node.attribute(name)
    return at_span(node, Span(node.document, written.start, written.name_end)) if written else at_tag(node)
