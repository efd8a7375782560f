"""Files that no link joins to a model, but that share a name with it. SCRAM's users pass such files together."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping, Sequence

from mef_lsp.base.words import listed
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.outsiders import PublicNames
from mef_lsp.workspace.workspace import Workspace


def warning_of(
    workspace: Workspace, name: str, renamed: Mapping[Model, Sequence[Definition]], *, is_undeclared: bool
) -> str:
    """What the analyst must know before `name` is renamed in some models. Empty if no other file is affected."""
    beside = _ModelsBeside(workspace, name, renamed)
    users = {key for model, own in renamed.items() if own for key in beside.users(model, own)}
    keys = sorted(users or (beside.definers() if is_undeclared else ()))
    if not keys:
        return ""
    folder = os.path.dirname(next(iter(renamed)).routes[0])
    files = listed([paths.relative(key, folder) for key in keys], 5, "and")
    verb = ("use" if users else "define") + "s" * (len(keys) == 1)
    return f"{files} {verb} {quoted(name)} too. No link joins the files, so the old name would stay there"


class _ModelsBeside:
    """Searches the models beside those in which a name is being renamed."""

    def __init__(self, workspace: Workspace, name: str, renaming: Collection[Model]) -> None:
        self._workspace = workspace
        self._name = name
        own = {key for model in renaming for key in model.documents}
        routes = {model.routes for model in renaming}
        others = [plan for plan in workspace.plans() if plan.routes not in routes]
        foreign = {key for plan in others for key in plan.files} - own
        self._naming = {key for key in foreign if name in workspace.store.text_of(key)}
        self._plans = [plan for plan in others if not plan.files.isdisjoint(self._naming)]

    def users(self, model: Model, renamed: Sequence[Definition]) -> Iterator[str]:
        """The keys of the files with a reference that their own model cannot resolve, and one of `renamed` would."""
        starts = {each.path.partition(".")[0] for each in renamed}
        starts |= {each.name for each in renamed if not each.is_private}
        for plan in self._plans:
            # One that has all these names itself is another model of the same kind, and not worth indexing.
            if all(self._defines(plan, name) for name in starts):
                continue
            for unit, remarks in self._workspace.model(plan).remarks.items():
                for index, (*_, wanted) in remarks:
                    written = unit.names[index]
                    target = model.find(written, wanted).target if wanted and self._is_in(written) else None
                    if target and any(_leads_through(each, target, written) for each in renamed):
                        yield unit.node.document.key

    def definers(self) -> list[str]:
        """The keys of the files that define the name as a public basic event."""
        return [
            key for key in self._naming if Kind.BASIC_EVENT in self._public_names(key).get(self._name, ())
        ]

    def _is_in(self, path: str) -> bool:
        return f".{self._name}." in f".{path}."

    def _defines(self, plan: ModelPlan, name: str) -> bool:
        return any(name in self._public_names(key) for key in plan.files)

    def _public_names(self, key: str) -> PublicNames:
        outsiders = self._workspace.outsiders
        for _ in outsiders.read(key) if key not in outsiders.names else ():
            pass
        return outsiders.names[key]


def _leads_through(definition: Definition, target: Definition, written: str) -> bool:
    is_container = definition.inner is not None and "." in written and definition.inner.encloses(target.scope)
    return definition is target or is_container
