"""Applies changes, and states what a model means in a form that a safe change leaves equal."""

from collections import Counter

from lxml import etree

from mef_lsp.features.edits.change import applied, by_file
from mef_lsp.features.rename.subject import rename
from mef_lsp.model.references import reference_of
from mef_lsp.model.resolver import Outcome
from tests.support.lsp import offset_in


def changed_files(fixture, change):
    """Every file's text after a change. The fixture stays as it is."""
    files = {name: fixture.workspace.store.document(fixture.key(name)).text for name in fixture.files}
    for edits in by_file(change.edits).values():
        assert all(one.span.end <= other.span.start for one, other in zip(edits, edits[1:], strict=False))
        name = fixture.name_of(edits[0].span.document)
        files[name] = applied(files[name], edits)
    for key, text in change.new_files.items():
        files[key.removeprefix(str(fixture.folder))[1:].replace("\\", "/")] = text
    return files


def renamed(fixture, new):
    return changed_files(fixture, rename(fixture.workspace, fixture.document(), fixture.offset, new))


def errors(fixture):
    return Counter(each.code for each in fixture.findings() if each.severity == "error")


def meanings(fixture):
    """For each reference in each of its places, the elements that it means, by their position in their file."""
    found = []
    for plan in fixture.workspace.plans():
        model = fixture.workspace.model(plan)
        numbers = {
            node: (fixture.name_of(document), index)
            for document in model.documents.values()
            for index, node in enumerate(document.root.walk())
        }
        undeclared = {}
        for node, number in numbers.items():
            for placed in model.placements(node) if reference_of(node) else ():
                resolution = model.resolve_node(placed.node, placed.scope)
                meant = None
                if resolution.target:
                    meant = numbers[resolution.target.node.source]
                elif resolution.outcome is Outcome.UNDECLARED:
                    meant = undeclared.setdefault(node.get("name"), number)
                found.append((plan.name, number, meant, resolution.outcome is Outcome.AMBIGUOUS))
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
