"""Findings as text for people and as JSON for programs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from mef_lsp.base.words import counted, display_width, printable
from mef_lsp.cli.records import Location, Record

_COLOURS = {"error": "1;31", "warning": "1;33", "information": "1;34", "hint": "1;36"}
_MOST_NOTES = 3
_MOST_HINTS_UNFOLDED = 2  # of one file and code


def as_json(records: list[Record]) -> str:
    if not records:
        return "[]"
    import json

    rows = [
        {
            **_place(each.location),
            "severity": each.severity,
            "code": each.code,
            "message": each.message,
            "related": [{**_place(location), "message": message} for location, message in each.related],
        }
        for each in records
    ]
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False) for row in rows) + "\n]"


def _place(location: Location) -> dict[str, str | int]:
    file, line, column, end_line, end_column = location
    return {"file": file, "line": line, "column": column, "endLine": end_line, "endColumn": end_column}


def as_text(records: list[Record], *, files: int, models: int, colour: bool, folds: bool) -> str:
    def paint(text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if colour else text

    def lines(record: Record) -> Iterator[str]:
        tint = _COLOURS[record.severity]
        where = paint(_where(record.location) + ":", "1")
        run = runs.get(_run_of(record), []) if record.severity == "hint" else []
        head = f"{where} {paint(record.severity + ':', tint)} {record.message}"
        if len(run) > _MOST_HINTS_UNFOLDED:
            if record is run[0]:
                yield f"{head} (and {len(run) - 1:,} more in this file) [{record.code}]"
            return
        yield f"{head} [{record.code}]"
        before, marked = printable(record.before).lstrip(), printable(record.marked)
        if source := before + marked + printable(record.after):
            yield f"    {source}"
            yield f"    {' ' * display_width(before)}{paint('^' * max(1, display_width(marked)), tint)}"
        for location, message in record.related[:_MOST_NOTES]:
            yield paint(f"    see {_where(location)}: {message}", "2")
        if len(record.related) > _MOST_NOTES:
            yield paint("    and more: --format json lists them", "2")

    runs: dict[tuple[str, str], list[Record]] = {}
    for record in records:
        if folds and record.severity == "hint":
            runs.setdefault(_run_of(record), []).append(record)
    counts = Counter(record.severity for record in records)
    nouns = {"error": "error", "warning": "warning", "information": "note", "hint": "hint"}
    found = (
        ", ".join(counted(counts[level], noun) for level, noun in nouns.items() if counts[level])
        or "No faults"
    )
    summary = f"{found} in {counted(files, 'file')} of {counted(models, 'model')}."
    if any(len(run) > _MOST_HINTS_UNFOLDED for run in runs.values()):
        summary = f"Hints of one kind are folded; --all-hints lists each.\n{summary}"
    return "\n".join([*(line for record in records for line in lines(record)), summary])


def _run_of(record: Record) -> tuple[str, str]:
    return record.location.file, record.code


def _where(location: Location) -> str:
    return f"{printable(location.file)}:{location.line}:{location.column}"
