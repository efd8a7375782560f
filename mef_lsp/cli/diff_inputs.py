"""The old and the new version that `mef-lsp diff` compares."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

from mef_lsp.base.words import listed, printable
from mef_lsp.cli.inputs import Inputs, find_inputs, open_inputs
from mef_lsp.cli.status import CommandError
from mef_lsp.compare.git import Commit, GitError, Repository
from mef_lsp.compare.mirror import Mirror
from mef_lsp.compare.versions import PlanPair, names_in, paired_plans
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import ModelPlan
from mef_lsp.workspace.settings import Choices
from mef_lsp.workspace.workspace import Workspace


class Sides(NamedTuple):
    old: Inputs
    new: Inputs
    old_title: str
    pairs: list[PlanPair]


def warn(message: str) -> None:
    print(printable(f"mef-lsp: {message}"), file=sys.stderr)


@contextmanager
def open_sides(arguments: argparse.Namespace) -> Iterator[Sides]:
    overrides = Choices(mission_time=arguments.mission_time)
    if arguments.base is not None:
        new = open_inputs(arguments, overrides)
        try:
            with closing(Mirror(_commit(arguments.paths, arguments.base))) as mirror:
                yield _against_commit(mirror, new, arguments, overrides)
        except GitError as error:
            raise CommandError(
                printable(f"{error}. Two paths are compared without git: diff OLD NEW")
            ) from None
        return
    if len(arguments.paths) != 2:
        raise CommandError(
            "give the old and the new path, or a path and --base REVISION, such as --base HEAD"
        )
    before, after = (_with_paths(arguments, [each]) for each in arguments.paths)
    old, new = open_inputs(before, overrides, takes_bad_projects=True), open_inputs(after, overrides)
    roots = [paths.key_of(each) for each in arguments.paths]
    pairs = _paired(old, new, lambda key, side: paths.relative(key, roots[side]))
    yield Sides(old, new, arguments.paths[0], pairs)


def _with_paths(arguments: argparse.Namespace, given: list[str]) -> argparse.Namespace:
    return argparse.Namespace(paths=given, one_model=arguments.one_model)


def _commit(given: list[str], revision: str) -> Commit:
    key = paths.route_of(given[0])
    repository = Repository.around(key if os.path.isdir(key) else os.path.dirname(key))
    for path in given:
        if not paths.is_within(paths.route_of(path), repository.root):
            raise GitError(f"{path} lies outside the repository at {repository.root}")
    return Commit(repository, repository.commit_of(revision))


def _against_commit(mirror: Mirror, new: Inputs, arguments: argparse.Namespace, overrides: Choices) -> Sides:
    routes = {paths.route_of(each): each for each in arguments.paths}
    mirror.fill([*routes, *(plan.origin for plan in new.plans)])
    old = _old_inputs(mirror, list(routes), arguments, overrides)
    # A given file may have been a model of its own then, or not there at all. Its model is found from its root.
    wanted = {(mirror.place_of(plan.origin), plan.identity[1]) for plan in new.plans}
    found = {plan.identity for plan in old.plans}
    if roots := [mirror.original_of(origin) for origin, _ in wanted - found if os.path.exists(origin)]:
        wider = _old_inputs(mirror, [*routes, *roots], arguments, overrides)
        plans = [plan for plan in wider.plans if plan.identity in wanted | found]
        old = wider._replace(plans=plans or wider.plans)
    top = mirror.place_of(paths.key_of(os.curdir))
    old = old._replace(
        spellings={top: os.curdir} | {mirror.place_of(key): typed for key, typed in routes.items()}
    )
    if not old.plans:
        warn(f"{arguments.base} has no model in {listed(arguments.paths)}, so all of it counts as added")
    used = {key for plan in old.plans for key in plan.files}
    unversioned = [each for each in mirror.borrowed if mirror.place_of(each) in used]
    if unversioned := unversioned + sorted(each for each in used if not paths.is_within(each, mirror.root)):
        names = listed([new.display(each) for each in unversioned], word="and")
        warn(f"taken as on disk now, being outside the repository or linked by an absolute path: {names}")
    return Sides(old, new, arguments.base, _paired(old, new, lambda key, side: mirror.original_of(key)))


def _old_inputs(
    mirror: Mirror, given: list[str], arguments: argparse.Namespace, overrides: Choices
) -> Inputs:
    attempts = []

    def load() -> Workspace:
        present = [place for place in map(mirror.place_of, given) if os.path.exists(place)]
        attempts.append(find_inputs(_with_paths(arguments, present), overrides))
        return attempts[-1].workspace

    mirror.with_linked_files(load)
    return attempts[-1]


def _paired(old: Inputs, new: Inputs, place: Callable[[str, int], str]) -> list[PlanPair]:
    def side_of(plan: ModelPlan) -> int:
        return 0 if any(plan is each for each in old.plans) else 1

    def place_of(plan: ModelPlan) -> Hashable:
        return place(plan.origin, side_of(plan)), plan.identity[1]

    def names_of(plan: ModelPlan) -> set[str]:
        return names_in((old, new)[side_of(plan)].workspace.model(plan))

    return paired_plans(old.plans, new.plans, place_of, names_of)
