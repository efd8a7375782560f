"""From the paths on a command line to models."""

from __future__ import annotations

import argparse
import os
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import chain
from typing import NamedTuple

from mef_lsp.cli.status import CommandError
from mef_lsp.syntax.tree import Span
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.settings import Choices
from mef_lsp.workspace.store import UnreadableError, read_bytes
from mef_lsp.workspace.survey import FileType
from mef_lsp.workspace.workspace import Workspace


class Inputs(NamedTuple):
    workspace: Workspace
    plans: list[ModelPlan]  # the models that the paths name, hold, or are part of
    files: list[str]  # keys of the files that the paths themselves name or hold, in those models
    projects: list[str]  # keys of the project files that govern them
    spellings: dict[str, str]  # each path as it was typed, by its key and by its route

    def display(self, key: str) -> str:
        """A file's path in the terms that the user gave."""
        if key in self.spellings:
            return self.spellings[key]
        for given, typed in self.spellings.items():
            if paths.is_within(key, given):
                return os.path.normpath(os.path.join(typed, os.path.relpath(key, given)))
        is_relative = not all(map(os.path.isabs, self.spellings.values()))
        return os.path.normpath(paths.relative(key, paths.key_of(os.curdir))) if is_relative else key

    def where(self, span: Span) -> str:
        line, column = span.document.lines.position(span.start)
        return f"{self.display(span.document.key)}:{line + 1}:{column + 1}"


def add_path_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", metavar="PATH", help="a MEF file, folder, mef.toml or SCRAM project file"
    )
    parser.add_argument("--one-model", action="store_true", help="take all the given files as one model")


def open_inputs(
    arguments: argparse.Namespace, overrides: Choices | None = None, *, takes_bad_projects: bool = False
) -> Inputs:
    """Raises CommandError for a missing path, a bad mef.toml, or no MEF file at all."""
    inputs = find_inputs(arguments, overrides)
    if not takes_bad_projects:
        _refuse_bad_projects(inputs)
    is_excluded = (inputs.workspace.is_excluded(key) for key in inputs.spellings if not os.path.isdir(key))
    if not inputs.plans and not any(is_excluded):
        raise CommandError(_nothing_found(inputs))
    return inputs


def find_inputs(arguments: argparse.Namespace, overrides: Choices | None = None) -> Inputs:
    """There may be no model among them. Raises CommandError for a missing path."""
    workspace = Workspace()
    workspace.overrides = overrides or Choices()
    spellings = {_existing(path): path for path in arguments.paths}
    routes = {_route(path): path for path in arguments.paths}
    folders = [key for key in spellings if os.path.isdir(key)]
    folders += [os.path.dirname(key) for key in spellings if paths.is_project_file(key)]
    workspace.set_folders(folders)
    _add_routes(workspace, routes)
    spellings |= routes

    def is_given(key: str) -> bool:
        return key in spellings or any(paths.is_within(key, folder) for folder in folders)

    plans = [plan for plan in workspace.plans() if is_given(plan.origin) or any(map(is_given, plan.files))]
    plans = _by_given_routes(plans, routes)
    catalogue = workspace.catalogue
    if arguments.one_model:
        types = {route: catalogue.facts(workspace.store.key_at(route)).type for route in routes}
        named = [route for route in routes if types[route] is FileType.MEF]
        found = [route for plan in plans for route in plan.routes if is_given(route) or is_given(plan.origin)]
        if joined := list(dict.fromkeys(named + found)):
            scram_projects = [route for route in routes if types[route] is FileType.SCRAM_PROJECT]
            workspace.join(joined, [*scram_projects, *joined][0])
            plans = workspace.plans()
    governing = {catalogue.nearest_toml(key) for key in (*spellings, *(plan.origin for plan in plans))}
    listing = workspace.files_of_type(FileType.MEF_TOML) + workspace.files_of_type(FileType.SCRAM_PROJECT)
    projects = sorted({*filter(None, governing), *filter(is_given, listing)})
    files = sorted({key for plan in plans for key in plan.files if is_given(key) and os.path.isfile(key)})
    return Inputs(
        workspace, plans, [key for key in files if not workspace.is_excluded(key)], projects, spellings
    )


def _route(path: str) -> str:
    """Absolute, but still through the symbolic links in the path."""
    route = paths.as_on_disk(os.path.abspath(path), {})
    return route if paths.key_of(route) == paths.key_of(path) else paths.key_of(path)


def _add_routes(workspace: Workspace, routes: Iterable[str]) -> None:
    for route in routes:
        if not os.path.isdir(route):
            workspace.add_file(route)
        elif (key := paths.key_of(route)) != route:
            for file in chain.from_iterable(workspace.catalogue.scan(key)):
                if paths.is_within(file.route, key):
                    workspace.add_file(os.path.join(route, os.path.relpath(file.route, key)))


def _by_given_routes(plans: list[ModelPlan], routes: Collection[str]) -> list[ModelPlan]:
    """Where symbolic links make several models of one file, keeps those whose path was given, if any was."""
    same = Counter(plan.roots for plan in plans if not plan.identity[1])
    given = [
        plan
        for plan in plans
        if same[plan.roots] > 1 and any(paths.is_within(plan.origin, each) for each in routes)
    ]
    chosen = {plan.roots for plan in given}
    return [plan for plan in plans if plan.identity[1] or plan.roots not in chosen or plan in given]


def _existing(path: str) -> str:
    if not os.path.exists(path):
        raise CommandError(f"{path}: no such file or folder")
    key = paths.key_of(path)
    if not os.path.isdir(key):
        try:
            read_bytes(key, 0)
        except UnreadableError as error:
            raise CommandError(f"{path} {error}") from None
    return key


def _refuse_bad_projects(inputs: Inputs) -> None:
    projects = filter(
        None, map(inputs.workspace.catalogue.project, filter(paths.is_project_file, inputs.projects))
    )
    faults = [f"{inputs.where(span)}: {message}" for project in projects for span, message in project.faults]
    if faults:
        raise CommandError("\nmef-lsp: ".join(faults))


def _nothing_found(inputs: Inputs) -> str:
    given = ", ".join(dict.fromkeys(inputs.spellings.values()))
    return (
        f"no MEF file found in {given}. A MEF file ends in .xml, .mef or .opsa and has the root <opsa-mef>; "
        "for a fragment, give the file that links it"
    )
