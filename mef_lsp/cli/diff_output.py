"""A comparison as text, JSON or Markdown. The changes of a model come out before its results are solved."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from mef_lsp.base.words import LONGEST_LABEL, clipped, counted, printable
from mef_lsp.cli.diff_inputs import Sides, warn
from mef_lsp.compare.changes import Change
from mef_lsp.compare.effects import Movement
from mef_lsp.compare.wording import (
    by_bearing,
    by_kind,
    causes_text,
    cut_set_texts,
    figure,
    name_of,
    phase_texts,
    phrases_of,
    remarks_on,
    size_text,
    tally,
)
from mef_lsp.features import markup

# GitHub takes 65,536 characters in a comment.
_MOST_ROWS = 40
_MOST_PHRASES = 6


class Report:
    def __init__(self, sides: Sides) -> None:
        self.notes: list[str] = []  # what a reader must know of the whole, also said on standard error
        self.uncompared: list[str] = []  # the results within reach that have no number on either side
        self._sides = sides
        self._changes: list[Change] = []
        self._moved: int | None = None
        self._title = ""
        self._footnotes: dict[str, int] = {}

    def changes(self, title: str, changes: list[Change]) -> None:
        self._title = title
        self._changes += changes
        self._write_changes(changes)
        sys.stdout.flush()

    def movements(self, movements: list[Movement]) -> None:
        self._moved = (self._moved or 0) + len(movements)
        self._write_movements(movements)

    def finish(self) -> None:
        if self.uncompared:
            count = counted(len(self.uncompared), "result")
            self.notes.append(
                f"{count} that a change reaches had no number before or after ({self.uncompared[0]})"
            )
            warn(self.notes[-1])
        self._write_end()

    def _write_changes(self, changes: list[Change]) -> None:
        raise NotImplementedError

    def _write_movements(self, movements: list[Movement]) -> None:
        raise NotImplementedError

    def _write_end(self) -> None:
        raise NotImplementedError

    def _place(self, change: Change) -> tuple[str, int] | None:
        """The file and line of its definition: in the new version, unless it was removed."""
        if (item := change.new or change.old) is None:
            return None
        document, start, _ = item.node.span
        inputs = self._sides.new if change.new else self._sides.old
        return inputs.display(document.key), document.lines.position(start)[0] + 1

    def _marks(self, movement: Movement) -> str:
        notes = self._footnotes
        is_provisional = any(each and each.is_provisional for each in (movement.old, movement.new))
        marks = (f"[{notes.setdefault(each, len(notes) + 1)}]" for each in remarks_on(movement))
        return " ".join([*["provisional"] * is_provisional, *marks])


def _label(change: Change) -> str:
    item = change.new or change.old
    return clipped(item.label, LONGEST_LABEL) if item and not change.is_annotation else ""


class TextReport(Report):
    _headed = ""

    def _section(self, heading: str, lines: Sequence[str]) -> None:
        if not lines:
            return
        if self._headed != self._title:
            self._headed = self._title
            print(printable(f"{self._title}, compared with {self._sides.old_title}"), end="\n\n")
        print(heading, *(printable(f"  {each}") for each in lines), "", sep="\n")

    def _write_changes(self, changes: list[Change]) -> None:
        for heading, chosen in by_bearing(changes):
            self._section(heading, [line for each in chosen for line in self._lines(each)])

    def _lines(self, change: Change) -> Iterator[str]:
        place, label = self._place(change), _label(change)
        yield (
            f"{change.verb} {change.title}"
            + f" “{label}”" * bool(label)
            + (f"  ({place[0]}:{place[1]})" if place else "")
        )
        yield from (f"    {each}" for each in phrases_of(change))

    def _write_movements(self, movements: list[Movement]) -> None:
        for title, found in by_kind(movements):
            rows: list[Sequence[str]] = []
            for each in found:
                because = f"by {causes_text(each)} {self._marks(each)}"
                rows.append(
                    (name_of(each), figure(each.old), "→", figure(each.new), size_text(each), because)
                )
                rows += [[f"    {text}"] for text in phase_texts(each)]
                rows += [
                    [f"    new among the likeliest cut sets: {text}  {value}"]
                    for text, value in cut_set_texts(each)
                ]
            self._section(f"{title} that moved", markup.columns(rows))

    def _write_end(self) -> None:
        for text, number in self._footnotes.items():
            print(printable(f"[{number}] {text}"))
        print(tally(self._changes, self._moved))


class MarkdownReport(Report):
    """Its verdict stands at the top, so nothing is printed before the end."""

    def __init__(self, sides: Sides) -> None:
        super().__init__(sides)
        self._blocks: dict[str, list[str]] = {}

    def _table(
        self, title: str, header: Sequence[str], rows: list[list[str]], *, at: int | None = None
    ) -> None:
        if not rows:
            return
        lines = list(map(markup.table_row, (header, *rows[:_MOST_ROWS])))
        lines.insert(1, "| --- " * len(header) + "|")
        if len(rows) > _MOST_ROWS:
            lines += [
                "",
                f"{len(rows) - _MOST_ROWS:,} more are left out here. The text and JSON formats list all.",
            ]
        blocks = self._blocks.setdefault(self._title, [])
        blocks.insert(len(blocks) if at is None else at, "\n".join([f"#### {title}", "", *lines]))

    def _write_changes(self, changes: list[Change]) -> None:
        for title, chosen in by_bearing(changes):
            self._table(title, ("change", "definition", "what", "where"), list(map(self._change_row, chosen)))

    def _change_row(self, change: Change) -> list[str]:
        phrases, place = phrases_of(change), self._place(change)
        shown = [markup.text(clipped(each, 240)) for each in phrases[:_MOST_PHRASES]]
        shown += [f"and {len(phrases) - _MOST_PHRASES:,} more"] * (len(phrases) > _MOST_PHRASES)
        name = f"{change.kind.replace('-', ' ')} {markup.code(change.name)} {markup.text(_label(change))}"
        return [
            change.verb,
            name.rstrip(),
            "; ".join(shown),
            markup.code(f"{place[0]}:{place[1]}") if place else "",
        ]

    def _write_movements(self, movements: list[Movement]) -> None:
        for index, (title, found) in enumerate(by_kind(movements)):
            rows = [
                self._movement_row(each, is_shown=number < _MOST_ROWS) for number, each in enumerate(found)
            ]
            self._table(
                f"{title} that moved", ("result", "old", "new", "movement", "because of"), rows, at=index
            )
        rows = [
            [markup.code(name_of(each)), markup.code(text), value]
            for each in movements
            for text, value in cut_set_texts(each)
        ]
        self._table("New among the likeliest cut sets", ("result", "cut set", "value"), rows)

    def _movement_row(self, movement: Movement, *, is_shown: bool) -> list[str]:
        if not is_shown:
            return []
        size = "; ".join(filter(None, map(markup.text, [size_text(movement), *phase_texts(movement)])))
        new = f"**{figure(movement.new)}** {self._marks(movement)}".rstrip()
        return [
            markup.code(name_of(movement)),
            figure(movement.old),
            new,
            size,
            markup.text(causes_text(movement)),
        ]

    def _write_end(self) -> None:
        blocks = [
            f"## Model changes since {markup.code(self._sides.old_title)}",
            tally(self._changes, self._moved),
        ]
        blocks += [f"> **Note:** {markup.text(each)}" for each in self.notes]
        for title, own in self._blocks.items():
            blocks += [f"### {markup.code(title)}", *own]
        blocks += [f"[{number}] {markup.text(text)}" for text, number in self._footnotes.items()]
        print("\n\n".join(blocks))


class JsonReport(Report):
    _opening = "[\n"

    def _write(self, row: dict[str, Any]) -> None:
        text = json.dumps({**row, "model": self._title}, indent=2, ensure_ascii=False)
        print(self._opening + "  " + text.replace("\n", "\n  "), end="")
        self._opening = ",\n"

    def _write_changes(self, changes: list[Change]) -> None:
        for change in changes:
            file, line = self._place(change) or (None, None)
            self._write(
                {
                    "change": change.verb,
                    "kind": change.kind,
                    "name": change.name,
                    "oldName": change.old_name,
                    "old": change.old_text,
                    "new": change.new_text,
                    "details": change.phrases,
                    "annotation": change.is_annotation,
                    "file": file,
                    "line": line,
                }
            )

    def _write_movements(self, movements: list[Movement]) -> None:
        for movement in movements:
            subject, initiating_event, tree = movement.pair.target[:3]
            cut_sets = movement.new_cut_sets
            self._write(
                {
                    "change": "result",
                    "kind": subject.kind,
                    "name": subject.public_name,
                    "initiatingEvent": initiating_event and initiating_event.name,
                    "old": movement.values[0],
                    "new": movement.values[1],
                    "causes": movement.causes,
                    "eventTree": tree and subject.scope.name,
                    "oldResult": movement.old and movement.old.as_json(),
                    "newResult": movement.new and movement.new.as_json(),
                    "newCutSets": cut_sets
                    and [
                        {"events": [event.name for event in each.events], "probability": each.probability}
                        for each in cut_sets
                    ],
                }
            )

    def _write_end(self) -> None:
        print("[]" if self._opening == "[\n" else "\n]")


REPORTS: dict[str, type[Report]] = {"text": TextReport, "json": JsonReport, "markdown": MarkdownReport}
