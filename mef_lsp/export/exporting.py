"""The way in: picks the model, refuses one with errors, and has the checks judge what comes out."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from mef_lsp.base.steps import Steps
from mef_lsp.base.words import listed
from mef_lsp.checks.engine.diagnostic import ERROR
from mef_lsp.checks.engine.report import Reporter
from mef_lsp.checks.engine.wording import quoted
from mef_lsp.checks.spelling import near
from mef_lsp.edits.change import RefusalError, where
from mef_lsp.export.elements import Element, comment, lines_of
from mef_lsp.export.scram.rewriting import as_scram
from mef_lsp.export.selection import NAMED_KINDS, Selection, select
from mef_lsp.export.standard import as_standard
from mef_lsp.export.verdict import errors_in_source, errors_in_text
from mef_lsp.model.kinds import Kind
from mef_lsp.model.model import Model
from mef_lsp.syntax.tree import Span
from mef_lsp.workspace import paths
from mef_lsp.workspace.outputs import write_output
from mef_lsp.workspace.replace_file import NotReplacedError
from mef_lsp.workspace.settings import Settings
from mef_lsp.workspace.store import saved_text
from mef_lsp.workspace.survey import FileType
from mef_lsp.workspace.workspace import Workspace

_MARK = "Exported by mef-lsp"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'


class Export(NamedTuple):
    model: Model
    profile: str
    text: str
    notes: list[str]  # what was left out or rewritten, and how to run it


class ModelErrors(RefusalError):
    def __init__(self, span: Span, problem: str, count: int) -> None:
        more = f" (and {count - 1} more)" if count > 1 else ""
        super().__init__(f"the model has an error at {where(span)}: {problem}{more}")
        self.span, self.problem = span, problem + more


def export(
    workspace: Workspace, models: Sequence[Model], profile: str | None, name: str | None
) -> Steps[Export]:
    """`profile` defaults to the model's own. Raises RefusalError."""
    models = [each for each in models if not _is_export(each.documents[each.roots[0]].text)] or models
    if name is not None and len(models) > 1:
        models = [each for each in models if select(each, workspace.settings_of(each), name)] or models[:1]
    if len(models) != 1:
        names = listed([each.name for each in models], 5, "and")
        raise RefusalError(f"one model is needed, and there are {len(models)}{f': {names}' * bool(models)}")
    (model,) = models
    settings = workspace.settings_of(model)
    reporter = Reporter(workspace)
    for finding in (each for key in workspace.projects_of(model) for each in reporter.findings(key)):
        if finding.diagnostic.rule.severity is ERROR:
            raise ModelErrors(finding.span, finding.message, 1)
    if errors := (yield from errors_in_source(model, settings)):
        raise ModelErrors(errors[0].anchor.span, errors[0].problem, len(errors))
    selection = None if name is None else _selected(model, settings, name)
    profile = profile or settings.profile
    root, notes = yield from (as_scram if profile == "scram" else _checked_standard)(
        model, settings, selection
    )
    if any(each.tag == "define-extern-library" for each in root.children):
        notes.append("Extern libraries are not copied. Their paths count from the exported file.")
    part = f", with what {name} needs" if name else ""
    heading = [f"{_MARK} from {os.path.basename(model.name)} in the {profile} profile{part}.", *notes]
    lines = [
        _DECLARATION,
        *(line for each in heading for line in lines_of(comment(each))),
        *lines_of(root),
        "",
    ]
    return Export(model, profile, "\n".join(lines), notes)


def save(workspace: Workspace, exported: Export, path: str) -> None:
    """Of MEF files it replaces only an earlier export: any other may be a source. Raises NotReplacedError."""
    key = paths.key_of(path)
    is_of_a_model = os.path.isfile(key) and (
        workspace.catalogue.facts(key).type in (FileType.MEF, FileType.SCRAM_PROJECT, FileType.MEF_TOML)
        or workspace.plans_of(key)
    )
    if paths.is_project_file(key) or (is_of_a_model and not _is_export(saved_text(key))):
        raise NotReplacedError("it is a source file, and no earlier export; choose another name", path)
    write_output(workspace, [exported.model], path, exported.text.encode())


def choices(model: Model) -> list[tuple[Kind, str, str]]:
    """The kind, name and label of all that can be exported alone, but for single consequences and inner gates."""
    return [
        (kind, each.public_name, each.label)
        for kind in NAMED_KINDS
        for each in model.definitions(kind)
        if kind is not Kind.CONSEQUENCE and not (kind is Kind.GATE and each.uses)
    ]


def _is_export(text: str) -> bool:
    return f"<!-- {_MARK} " in text[:100]


def _selected(model: Model, settings: Settings, name: str) -> Selection:
    if (selection := select(model, settings, name)) is not None:
        return selection
    names = {each.public_name for kind in NAMED_KINDS for each in model.all_of(kind)}
    if name in names:
        raise RefusalError(f"{quoted(name)} has no gate or sequence to export")
    nearest = [quoted(match) for _, match in sorted(near(name, names))[:3]]
    advice = f"; did you mean {listed(nearest)}?" if nearest else ""
    raise RefusalError(
        f"there is no gate, tree, sequence, initiating event or consequence {quoted(name)}{advice}"
    )


def _checked_standard(
    model: Model, settings: Settings, selection: Selection | None
) -> Steps[tuple[Element, list[str]]]:
    root, notes = yield from as_standard(model, settings, selection)
    if errors := (
        yield from errors_in_text("\n".join(lines_of(root)), Settings(mission_time=settings.mission_time))
    ):
        raise RefusalError(f"in one file the model would have an error: {errors[0].problem}")
    return root, notes
