"""Code lenses and their commands, serialised."""

from __future__ import annotations

from lsprotocol import types

from mef_lsp.server.lsp.convert import json_range, quoted
from mef_lsp.server.rpc.protocol import RawJson


def caption(title: str) -> str:
    return f'{{"title":{quoted(title)},"command":""}}'


def command(
    title: str, name: str, uri: str, position: tuple[int, int], locations: list[str] | None = None
) -> str:
    place = f'{{"line":{position[0]},"character":{position[1]}}}'
    listed = f",[{','.join(locations)}]" if locations else ""
    return f'{{"title":{quoted(title)},"command":"{name}","arguments":[{quoted(uri)},{place}{listed}]}}'


def lens(place: str, command: str) -> str:
    return f'{{"range":{place},"command":{command}}}'


def unresolved(place: str, file_number: int, topic: int) -> str:
    return f'{{"range":{place},"data":[{file_number},{topic:d}]}}'


def resolved(asked: types.CodeLens, command: str) -> RawJson:
    start, end = ((each.line, each.character) for each in (asked.range.start, asked.range.end))
    return RawJson(lens(json_range(start, end), command))
