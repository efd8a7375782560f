"""The name of each version in the export, and how a reference must spell it for SCRAM to find it."""

from __future__ import annotations

from collections.abc import Collection

from mef_lsp.checks.engine.wording import describe
from mef_lsp.export.names import Names, is_portable
from mef_lsp.export.scram.notes import Notes
from mef_lsp.export.scram.terms import Version, versions_in
from mef_lsp.model.kinds import Kind, namespace
from mef_lsp.model.model import Model
from mef_lsp.model.symbols import Definition, Scope

_RENAMED = "Renamed for SCRAM: {}."


class Spelling:
    """`set_in_phases` are house events, which SCRAM looks up by public name only."""

    def __init__(
        self, model: Model, versions: Collection[Version], set_in_phases: Collection[Version], notes: Notes
    ) -> None:
        self._model, self._notes = model, notes
        self.names = Names([*model.symbols.names(), *(name for name, _ in model.undefined_names())])
        self._of_definitions: dict[Definition, str] = {}
        self._scopes: dict[Scope, str] = {}
        self._names: dict[Version, str] = {}
        self._private: set[Version] = set()
        for version in versions:
            self._christen(version, must_be_public=version in set_in_phases)
        self._paths = {(each.kind, self.path(each)): each for each in versions if not each.group}
        hidden = {
            target: None
            for version in versions
            for target in versions_in(version.body)
            if self._spelt(target, version.home) is None
        }
        for version in hidden:
            self._paths.pop((version.kind, self.path(version)), None)
            self._private.discard(version)
            self._rename(version)

    def of_definition(self, definition: Definition, wish: str | None = None) -> str:
        """For the kinds that have no versions. With a `wish`, its own name is not to be had."""
        if definition not in self._of_definitions:
            name = definition.name
            if wish or not is_portable(name):
                name = self.names.fresh(wish or name)
                self._notes.add(_RENAMED, f"{describe(definition)} to {name}")
            self._of_definitions[definition] = name
        return self._of_definitions[definition]

    def name(self, version: Version) -> str:
        return self._names[version]

    def is_private(self, version: Version) -> bool:
        return version in self._private

    def reference(self, target: Version, scope: Scope | None) -> str:
        spelt = self._spelt(target, scope)
        assert spelt is not None
        return spelt

    def _christen(self, version: Version, *, must_be_public: bool) -> None:
        origin = version.origin
        if not version.is_original:
            self._names[version] = self.names.fresh(version.wish)
            return
        self._names[version] = version.wish
        is_private = origin is not None and origin.is_private
        if origin and is_private:
            # SCRAM has nothing private in the model data, and cannot refer to a private CCF member.
            if version.group or version.kind is Kind.CCF_GROUP:
                version.home = None
            if version.home and version.home.parent and not must_be_public:
                self._private.add(version)
            elif self._has_namesakes(origin):
                self._rename(version)
                return
        if not is_portable(version.wish):
            self._rename(version)

    def _has_namesakes(self, definition: Definition) -> bool:
        model = self._model
        same = [
            each for each in model.symbols.named(definition.name) if each.kind in namespace(definition.kind)
        ]
        is_undeclared_too = any(name == definition.name for name, _ in model.undefined_names())
        return is_undeclared_too or len(model.resolver.survivors(same)) > 1

    def _rename(self, version: Version) -> None:
        origin = version.origin
        wish = origin.path if origin and origin.is_private and version not in self._private else version.wish
        self._names[version] = self.names.fresh(wish)
        old = origin.public_name if origin else version.wish
        self._notes.add(_RENAMED, f"{version.kind.noun} {old} to {self._names[version]}")

    def _prefix(self, scope: Scope | None) -> str:
        if scope is None or scope.definition is None:
            return ""
        if scope not in self._scopes:
            self._scopes[scope] = f"{self._prefix(scope.parent)}{self.of_definition(scope.definition)}."
        return self._scopes[scope]

    def path(self, version: Version) -> str:
        return self._prefix(version.home) + self._names[version]

    def _spelt(self, target: Version, scope: Scope | None) -> str | None:
        """SCRAM looks in the container itself, and then for a public name or a full path."""
        prefix, name, path = self._prefix(scope), self._names[target], self.path(target)
        is_private = target in self._private
        if is_private and prefix and path.startswith(prefix):
            return path.removeprefix(prefix)
        for spelt in [name] * (not is_private) + [path] * ("." in path and not target.group):
            if not prefix or self._paths.get((target.kind, prefix + spelt), target) is target:
                return spelt
        return None
