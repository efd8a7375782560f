"""The basic events, house events and parameters of some models, each as the text that defines it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property

from mef_lsp.analysis.values import Evaluator, content_of
from mef_lsp.base.steps import BATCH, Steps
from mef_lsp.base.words import listed
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.spelling import near
from mef_lsp.edits.missing import missing_events
from mef_lsp.model.kinds import Kind
from mef_lsp.model.literals import TRUTH_TAGS
from mef_lsp.model.model import Model
from mef_lsp.model.names import path_endings
from mef_lsp.model.symbols import Definition, label_of
from mef_lsp.syntax.tree import Node
from mef_lsp.tables.table import RowError
from mef_lsp.workspace import paths
from mef_lsp.workspace.workspace import Workspace

KINDS = (Kind.BASIC_EVENT, Kind.HOUSE_EVENT, Kind.PARAMETER)
_MOST_SEARCHES = 200


class Entry:
    def __init__(self, model: Model, definition: Definition, evaluator: Evaluator) -> None:
        self.model, self.definition, self.evaluator = model, definition, evaluator
        self.kind, self.name = definition.kind, definition.public_name
        places = model.resolver.with_twin(definition)
        # What holds its label and its value. A CCF member has at most a twin, which holds only the label.
        self.holder = next((each.node for each in reversed(places) if not each.is_ccf_member), None)
        self.key = (self.holder or definition.node).document.key

    @cached_property
    def place(self) -> tuple[str, int, str]:
        """The same for all that one text defines, in several models or containers."""
        return self.key, (self.holder or self.definition.node).source.start, self.definition.name

    @property
    def label(self) -> str:
        return label_of(self.holder) if self.holder else ""

    @property
    def unit(self) -> str | None:
        return self.definition.node.get("unit") if self.kind is Kind.PARAMETER else None

    @property
    def content(self) -> list[Node]:
        return [] if self.definition.is_ccf_member else content_of(self.definition.node)

    @property
    def literal(self) -> Node | None:
        """Its value, if that is a plain number or truth value."""
        content = self.content
        is_literal = len(content) == 1 and (
            content[0].tag in ("float", "int") or content[0].tag in TRUTH_TAGS
        )
        return content[0] if is_literal else None


class Entries:
    """Good until one of the models changes."""

    def __init__(self, workspace: Workspace, models: Sequence[Model]) -> None:
        self.workspace, self.models = workspace, models
        self.all: list[Entry] = []  # in the order of the text
        self.undeclared: dict[str, Kind] = {}
        self._by_name: dict[str, list[Entry]] = {}
        self._by_ending: dict[str, list[Entry]] = {}
        self._searches = 0

    @classmethod
    def of(cls, workspace: Workspace, models: Sequence[Model]) -> Steps[Entries]:
        entries = cls(workspace, models)
        for model in models:
            evaluator = Evaluator(model, workspace.settings_of(model))
            found = model.resolver.survivors([each for kind in KINDS for each in model.all_of(kind)])
            for index, definition in enumerate(found):
                entries._add(Entry(model, definition, evaluator))
                if index % BATCH == 0:
                    yield
            entries.undeclared |= missing_events(model)
        return entries

    def _add(self, entry: Entry) -> None:
        self.all.append(entry)
        self._by_name.setdefault(entry.name, []).append(entry)
        for ending in path_endings(entry.definition.path):
            self._by_ending.setdefault(ending, []).append(entry)

    @cached_property
    def _folder(self) -> str:
        roots = [
            os.path.dirname(key) for model in self.models for key in model.roots if paths.is_on_disk(key)
        ]
        try:
            return os.path.commonpath(roots)
        except ValueError:  # none, or on several drives
            return ""

    def file_name(self, key: str) -> str:
        """Counted from the models' own folder, so that it is the same wherever the command runs."""
        is_relative = self._folder and paths.is_on_disk(key)
        return (paths.relative(key, self._folder) if is_relative else key).replace(os.sep, "/")

    def files_called(self, file: str, keys: Sequence[str]) -> list[str]:
        """Those that a table's `file` cell may mean: it may count from another folder."""
        file = file.replace("\\", "/").removeprefix("./")
        exact = [key for key in keys if self.file_name(key) == file]
        return exact or [
            key for key in keys if f"/{key}".replace(os.sep, "/").endswith(f"/{file.lstrip('/')}")
        ]

    def find(self, name: str, kind: Kind | None, file: str) -> Entry | None:
        """By public name, else by path or the end of one. The kind and the file choose among namesakes."""
        candidates = self._by_name.get(name, [])
        if not any(kind in (None, each.kind) for each in candidates):
            candidates = self._by_ending.get(name) or candidates
        found = [each for each in candidates if kind in (None, each.kind)]
        if kind and candidates and not found:
            raise RowError(f"{quoted(name)} is {candidates[0].kind.with_article}, not {kind.with_article}")
        if len(found) > 1 and file and (keys := self.files_called(file, [each.key for each in found])):
            found = [each for each in found if each.key in keys]
        if len(found) > 1 and len({each.place for each in found}) > 1:
            raise RowError(self._ambiguity(name, found))
        return found[0] if found else None

    def _ambiguity(self, name: str, found: list[Entry]) -> str:
        if len({each.kind for each in found}) > 1:
            advice = "say which in a column 'kind'"
        elif len({each.definition.path for each in found}) > 1:
            advice = "write its path"
        else:
            advice = "say which in a column 'file'"
        meanings = [
            f"{each.kind.noun} {each.definition.path} in {self.file_name(each.key)}" for each in found
        ]
        return (
            f"{quoted(name)} is ambiguous: it may mean {listed(list(dict.fromkeys(meanings)), 4)}; {advice}"
        )

    def names_near(self, name: str) -> list[str]:
        """The nearest first. A table with nothing but wrong names gets them for its first rows only."""
        self._searches += 1
        matches = sorted(near(name, self._by_ending)) if self._searches <= _MOST_SEARCHES else []
        return list(dict.fromkeys(each.name for _, match in matches for each in self._by_ending[match]))

    def names(self) -> list[str]:
        return list(self._by_name)

    def text(self) -> str:
        """Every name and label."""
        return "\n".join(f"{each.name} {each.label}" for each in self.all)
