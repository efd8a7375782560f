"""Joins to a model the file that defines a missing name: by a link, or in a project file."""

from __future__ import annotations

import os
from functools import cache, partial
from itertools import islice

from mef_lsp import grammar
from mef_lsp.checks.engine.fix import Actions, Fixing
from mef_lsp.checks.fixes.joining import clashes, require_sound_join
from mef_lsp.checks.outside import MOST_OFFERED
from mef_lsp.edits.change import Action, Change, Edit, RefusalError, ready
from mef_lsp.edits.layout import Layout
from mef_lsp.edits.listings import add_after, entries, toml_string
from mef_lsp.edits.pointers import keep_pointers
from mef_lsp.edits.sharing import Sharing
from mef_lsp.edits.spots import Spot, model_roots
from mef_lsp.edits.values import as_uri_path, escaped
from mef_lsp.grammar.tables import XINCLUDE_NAMESPACE
from mef_lsp.model.kinds import ANNOTATION_TAGS, MODEL_TAGS
from mef_lsp.model.links import Located
from mef_lsp.model.model import Model
from mef_lsp.syntax.document import Document
from mef_lsp.syntax.tree import XINCLUDE_TAG, Node, Span
from mef_lsp.workspace import paths
from mef_lsp.workspace.membership import Membership, ModelPlan
from mef_lsp.workspace.workspace import Workspace

# Trying a join out indexes both sides again. In characters.
_LARGEST_TRIED_AT_ONCE = 30_000
_LARGEST_TRIED = 3_000_000


def link_outside_file(fixing: Fixing) -> Actions:
    keys = filter(paths.is_on_disk, fixing.finding.outside_files[:MOST_OFFERED])
    return fixing.offers(*(partial(_link, key) for key in keys))


def _link(key: str, fixing: Fixing) -> Actions:
    sharing, finding, model, workspace = (
        fixing.sharing,
        fixing.finding,
        fixing.model,
        fixing.sharing.workspace,
    )
    brought = Membership(workspace.catalogue.facts, workspace.store).keys_reached([Located(key, key)])
    if clashes(workspace, model, brought):
        return
    size = sum(map(workspace.catalogue.size_of, brought)) + sum(
        len(each.characters) for each in model.documents.values()
    )

    @cache
    def try_out() -> None:
        if size <= _LARGEST_TRIED:
            require_sound_join(workspace, model, key, fixing.node.source)

    def build(action: Action) -> Change:
        try_out()
        return action.build()

    document = finding.span.document
    plan = next((each for each in workspace.plans_of(document.key) if workspace.model(each) is model), None)
    actions = list(islice(_includes(sharing, model, document, key, brought), 1))
    if plan is not None and all(map(paths.is_on_disk, plan.roots)):
        actions += _listing(workspace, plan, key)
    is_costly = size * len(finding.outside_files) > _LARGEST_TRIED_AT_ONCE
    for action in actions:
        yield action._replace(build=partial(build, action), is_costly=is_costly, serves_others=True)


def _includes(
    sharing: Sharing, model: Model, document: Document, key: str, brought: frozenset[str]
) -> Actions:
    for root in model_roots(model, document.key):
        home = root.document.key
        others = [each for each in sharing.models(home) if each is not model]
        if not paths.is_on_disk(home) or home in brought:
            continue
        if not any(clashes(sharing.workspace, each, brought) for each in others):
            place = "" if home == document.key else f" in {os.path.basename(home)}"
            title = f"Include {paths.relative(key, os.path.dirname(model.route_to(home)))}{place}"
            yield Action(title, partial(_including, sharing, model, root, key))


def _including(sharing: Sharing, model: Model, root: Node, key: str) -> Change:
    workspace, document = sharing.workspace, root.document
    target = workspace.store.document(key)
    if target is None or not target.root.children:
        raise RefusalError(f"{os.path.basename(key)} cannot be read")
    top = target.root.children[0]
    if top.tag == "opsa-mef" and not all(
        grammar.may_contain(top.tag, each.tag) or not grammar.is_element(each.tag) for each in top.children
    ):
        raise RefusalError(f"{os.path.basename(key)} holds definitions that belong inside a fault tree")
    links = [each for each in root.children if each.tag in ("include", XINCLUDE_TAG)]
    first = next((each for each in root.children if each.tag not in ANNOTATION_TAGS), None)
    spot = Spot(links[-1]) if links else Spot(first, is_before=True) if first else Spot(root, is_inside=True)
    layout, path = spot.layout(), paths.relative(key, os.path.dirname(model.route_to(document.key)))
    habit = links or [link.node for link in model.links]
    if workspace.settings_of(model).profile != "scram" and not (habit and habit[-1].tag == XINCLUDE_TAG):
        link = layout.element("include", {"file": path})
    else:
        prefix = next(
            (
                name[6:]
                for name, uri in root.attrs.items()
                if name[:6] == "xmlns:" and uri == XINCLUDE_NAMESPACE
            ),
            None,
        )
        attributes = {**({} if prefix else {"xmlns:xi": XINCLUDE_NAMESPACE}), "href": as_uri_path(path)}
        if top.tag in MODEL_TAGS:
            # SCRAM takes the linked root's label for a second one of this file.
            picks = (
                "*[not(self::label or self::attributes)]"
                if top.child("label") or top.child("attributes")
                else "*"
            )
            attributes["xpointer"] = f"xpointer(/{top.tag}/{picks})"
        link = layout.element(f"{prefix or 'xi'}:include", attributes)
    return Change(keep_pointers(sharing, [spot.insertion([link])]))


def _listing(workspace: Workspace, plan: ModelPlan, key: str) -> Actions:
    is_listed = bool(plan.identity[1])
    owner = plan.origin if is_listed else workspace.catalogue.nearest_toml(plan.origin)
    if owner is None:
        folder = os.path.commonpath([os.path.dirname(each) for each in (*plan.routes, key)])
        text = _model_table(plan, key, folder, [])
        newline = getattr(workspace.store.loaded(plan.origin), "newline", "\n")
        change = Change([], {os.path.join(folder, paths.PROJECT_FILE): text.replace("\n", newline)})
        if not os.path.lexists(*change.new_files):
            yield Action(
                f"Create mef.toml, listing this model with {paths.relative(key, folder)}",
                lambda: change,
                creates_a_file=True,
            )
        return
    project = workspace.catalogue.project(owner)
    if project is None or (project.faults and not project.listings):
        return
    document, folder = project.document, os.path.dirname(owner)
    path = paths.relative(key, folder)
    title = f"Add {path} to the model in {os.path.basename(owner)}"
    if not is_listed:
        table = _model_table(plan, key, folder, [each.name for each in project.listings])
        yield from _appended(f"List this model with {path} in mef.toml", document, table)
        return
    last = next(each for each in project.listings if each.name == plan.name).files[-1].span
    if paths.is_project_file(owner):
        listed = [each for each in entries(document) if each.setting == "files"]
        array = next((each.array for each in listed if each.span.end > last.start), None)
        if own := [each for each in listed if each.array == array]:
            yield ready(title, add_after(own[-1], [path]))
    else:
        node = document.root.descendant_at(last.start)
        yield ready(title, Layout(node).after([f"<file>{escaped(document, path, '')}</file>"]))


def _model_table(plan: ModelPlan, key: str, folder: str, taken: list[str]) -> str:
    name = os.path.splitext(os.path.basename(plan.origin))[0]
    while name in taken:
        name += "2"
    files = ", ".join(toml_string(paths.relative(each, folder)) for each in (*plan.routes, key))
    return f"[[model]]\nname = {toml_string(name)}\nfiles = [{files}]\n"


def _appended(title: str, document: Document, table: str) -> Actions:
    import tomllib

    text = document.text
    gap = "" if not text.strip() else "\n" if text[-1] in "\r\n" else "\n\n"
    addition = (gap + table).replace("\n", document.newline)
    try:
        tomllib.loads(text.removeprefix("\ufeff") + addition)
    except ValueError:
        return  # its models are written as an inline array, which a table cannot extend
    yield ready(title, Edit(Span(document, len(text), len(text)), addition))
