"""The one list of rules and checks, which is read off the files in `rules`."""

import os
from functools import cache
from importlib import import_module
from types import ModuleType

from mef_lsp.checks import rules
from mef_lsp.checks.engine.check import Check
from mef_lsp.checks.engine.diagnostic import Rule

# The folders, in the order of the manual. The checks in the last are loaded only for their profile.
GROUPS = ("files", "names", "grammar", "logic", "event_trees", "numbers", "scram")


def _modules(group: str) -> list[ModuleType]:
    files = sorted(os.listdir(os.path.join(rules.__path__[0], group)))
    names = [name[:-3] for name in files if name.endswith(".py") and name[:-3].isidentifier()]
    return [import_module(f"{rules.__name__}.{group}.{name}") for name in names if name != "__init__"]


def rules_of(group: str) -> list[Rule]:
    return [module.RULE for module in _modules(group) if hasattr(module, "RULE")]


@cache
def all_rules() -> dict[str, Rule]:
    return {rule.code: rule for group in GROUPS for rule in rules_of(group)}


@cache
def checks_for(profile: str) -> list[type[Check]]:
    return [
        each
        for group in (GROUPS if profile == "scram" else GROUPS[:-1])
        for module in _modules(group)
        for name, each in vars(module).items()
        if isinstance(each, type) and issubclass(each, Check) and each.__module__ == module.__name__
        if name[0] != "_" and each.profile in (None, profile)
    ]
