"""Applies changes, and states what a model means in a form that a safe change leaves equal."""

import re
from collections import Counter
from contextlib import suppress
from itertools import pairwise

from lsprotocol import types
from lxml import etree

from mef_lsp.edits.change import RefusalError, applied, by_file
from mef_lsp.edits.sharing import Sharing
from mef_lsp.features.actions import findings_at, quick_fixes, refactorings
from mef_lsp.features.rename.subject import rename
from mef_lsp.model.references import is_ccf_member, reference_of
from mef_lsp.model.resolver import Outcome
from mef_lsp.syntax.tree import Span
from tests.support.fixture import split_files
from tests.support.lsp import offset_in


def before_and_after(marked, newline="\n"):
    """The files of a fixture's text without its `[+new+]` parts, and without its `[-gone-]` parts and cursor."""
    files, cursor = split_files(marked)
    if cursor:
        name, offset = cursor
        files[name] = f"{files[name][:offset]}$0{files[name][offset:]}"

    def side(text, dropped, kept):
        text = re.sub(rf"(?s)\[\{dropped}.*?\{dropped}\]", "", text)
        return text.replace(f"[{kept}", "").replace(f"{kept}]", "").replace("\n", newline)

    before = {name: side(text, "+", "-") for name, text in files.items()}
    return before, {name: side(text, "-", "+").replace("$0", "") for name, text in files.items()}


def changed_files(fixture, change):
    """Every file's text after a change. The fixture stays as it is."""
    files = {name: fixture.workspace.store.document(fixture.key(name)).text for name in fixture.files}
    for edits in by_file(change.edits).values():
        assert all(one.span.end <= other.span.start for one, other in pairwise(edits))
        name = fixture.name_of(edits[0].span.document)
        files[name] = applied(files[name], edits)
    for key, text in change.new_files.items():
        files[key.removeprefix(str(fixture.folder))[1:].replace("\\", "/")] = text
    return files


def renamed(fixture, new):
    return changed_files(fixture, rename(fixture.workspace, fixture.document(), fixture.offset, new))


def fixes(fixture, findings=None):
    """The changes on offer by title, for some findings or for those at the cursor."""
    if findings is None:
        cursor = Span(fixture.document(), fixture.offset, fixture.offset)
        findings = findings_at(fixture.findings(fixture.name), cursor)
    found = {}
    for action, _ in quick_fixes(Sharing(fixture.workspace), findings):
        with suppress(RefusalError):
            found[action.title] = action.build()
    return found


def extractions(fixture, span):
    return [action.build() for action, _ in refactorings(Sharing(fixture.workspace), span)]


def errors(fixture):
    """By code. Two models may word one fault differently, and it still counts once."""
    found = {(each.code, each.span) for each in fixture.findings() if each.severity == "error"}
    return Counter(code for code, _ in found)


def meanings(fixture, new=None):
    """For each reference in each of its places, the element that it means. Elements count by their position
    among the definitions. Leaves out the name `new`, which an extraction has added."""
    found = Counter()
    for plan in fixture.workspace.plans():
        model = fixture.workspace.model(plan)
        nodes = [node for document in model.documents.values() for node in document.root.walk()]
        named = [node for node in nodes if node.tag.startswith("define-") or is_ccf_member(node)]
        numbers = {
            node: index for index, node in enumerate(each for each in named if each.get("name") != new)
        }
        uses = [node for node in nodes if reference_of(node) and (new is None or node.get("name") != new)]
        undeclared = {}
        for index, node in enumerate(uses):
            for order, placed in enumerate(model.placements(node)):
                outcome, target, *_ = model.resolve_node(placed.node, placed.scope)
                meant = outcome is Outcome.AMBIGUOUS and "ambiguous"
                if target:
                    places = [each.unit for each in model.placements(target.node.source)]
                    meant = numbers[target.node.source], places.index(target.unit)
                elif outcome is Outcome.UNDECLARED:
                    meant = (
                        undeclared.setdefault(node.get("name"), index) if new is None else node.get("name")
                    )
                # An extraction moves references, so there only their text can tell them apart.
                found[
                    plan.name, index if new is None else (node.tag, *node.attrs.values()), order, meant
                ] += 1
    return found


def restyled(text, rng):
    """The same model as another person might have saved it."""
    root = etree.fromstring(text.encode(), etree.XMLParser(remove_blank_text=True))
    if unit := rng.choice(["", "  ", "    ", "\t"]):
        etree.indent(root, unit)
    text = etree.tostring(root, encoding="unicode")
    if "'" not in text and rng.random() < 0.3:
        text = text.replace('"', "'")
    return text.replace("\n", rng.choice(["\n", "\n", "\r\n", "\r"]))


def apply_in_editor(ed, edit):
    """Applies a WorkspaceEdit as an editor does: it opens each file, and does not save."""
    steps = [(uri, None, edits) for uri, edits in (edit.changes or {}).items()]
    for step in edit.document_changes or ():
        if getattr(step, "kind", None) == "create":
            name = step.uri.removeprefix(ed.folder.as_uri() + "/")
            (ed.folder / name).touch(exist_ok=False)
            ed.texts[name] = ""
        else:
            steps.append((step.text_document.uri, step.text_document.version, step.edits))
    for uri, version, edits in steps:
        name = ed.name_of(uri)
        assert version in (None, ed.versions.get(name))
        if name not in ed.versions:
            ed.open(name)
        text = ed.texts[name]
        for each in reversed(edits):
            ed.edit(name, offset_in(text, each.range.start), offset_in(text, each.range.end), each.new_text)


async def actions_at(ed, name, marked, *, only=None, diagnostics=()):
    place = ed.at(name, marked)
    cursor = types.Range(place["position"], place["position"])
    context = types.CodeActionContext(list(diagnostics), only)
    return await ed.client.text_document_code_action_async(
        types.CodeActionParams(place["text_document"], cursor, context)
    )


async def choose(ed, name, marked, title):
    actions = {each.title: each for each in await actions_at(ed, name, marked)}
    assert title in actions, list(actions)
    action = (
        actions[title] if actions[title].edit else await ed.client.code_action_resolve_async(actions[title])
    )
    apply_in_editor(ed, action.edit)
