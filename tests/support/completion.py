"""Asks for completion in a Fixture, and takes items as an editor would."""

from mef_lsp.features.completion import complete
from mef_lsp.features.completion.snippets import Style
from mef_lsp.server.handlers.completion import read_folder


def offered(fixture, profile="standard", trigger=""):
    document = fixture.document()
    return complete(fixture.models(), document, fixture.offset, profile, read_folder, trigger)


def labels(fixture, **options):
    return [item.label for item in offered(fixture, **options).items]


def item_named(fixture, label):
    return next(item for item in offered(fixture).items if item.label == label)


def accept(fixture, label):
    """The file's text with the item put in, as plain text."""
    item, document = item_named(fixture, label), fixture.document()
    text = Style(document, fixture.offset).plain(item.text) if item.is_snippet else item.text
    if item.end_tag:
        fixture.edit(item.end_tag.start, item.end_tag.end, text)
    fixture.edit(item.start, item.end, text)
    return fixture.document().text
