import pytest

from mef_lsp.features.formatting import apply
from mef_lsp.features.indenting import end_tag_indent, indent_line
from mef_lsp.model.plain import MEF_DIALECT
from mef_lsp.syntax.document import Document


def after(typed, marked, step="  "):
    text = marked.replace("|", "")
    return apply(text, indent_line(Document("a.xml", text, MEF_DIALECT), marked.index("|"), typed, step))


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("<a>\n  <or>\n|</or>\n</a>", "<a>\n  <or>\n    \n  </or>\n</a>"),
        ("<a>\r\n  <or>\r\n  |</or>\r\n</a>", "<a>\r\n  <or>\r\n    \r\n  </or>\r\n</a>"),
        ("\ufeff<a>\n|</a>", "\ufeff<a>\n  \n</a>"),
        ("<a>\n <b\n     c='1'>\n     |</b></a>", "<a>\n <b\n     c='1'>\n   \n </b></a>"),
        ("<a>\n|\n</a>", "<a>\n  \n</a>"),
        ("<a>\n  <b/>\n      |<c/>\n</a>", "<a>\n  <b/>\n  <c/>\n</a>"),
        ("<a>\n  <b/>\n  |</a>", "<a>\n  <b/>\n</a>"),
        ("<a>\n\n  |</a>", "<a>\n\n</a>"),
        ("<a>\n  <or>\n|\n</a>", "<a>\n  <or>\n    \n</a>"),
        ("<a>\n|", "<a>\n  "),
        ("<a>\n  <!-- <or> -->\n|\n</a>", "<a>\n  <!-- <or> -->\n  \n</a>"),
    ],
)
def test_enter_indents_and_splits(marked, expected):
    assert after("\n", marked) == expected


@pytest.mark.parametrize(
    "marked",
    [
        "<a><label>One\n|two</label></a>",
        "<a><label>\n|</label></a>",
        "<a xml:space='preserve'><b>\n|</b></a>",
        "<a><!-- one\n|two --></a>",
        "<a><![CDATA[\n|</a>]]></a>",
        "<a><b\n|c='1'/></a>",
        "<a><b c='1\n|'/></a>",
        "<?xml version='1.0'?>\n|",
    ],
)
def test_enter_leaves_text_alone(marked):
    assert after("\n", marked) == marked.replace("|", "")


def test_an_end_tag_goes_under_its_start_tag():
    assert after(">", "<a>\n\t<b>\n\t\t<c/>\n\t\t</b>|\n</a>", "\t") == "<a>\n\t<b>\n\t\t<c/>\n\t</b>\n</a>"
    for marked in ("<a>\n   <b>|</b></a>", "<a><b>\n   </b><c>|</c></a>", "<a><label>x\n  </label>|</a>"):
        assert after(">", marked) == marked.replace("|", "")


@pytest.mark.parametrize(
    ("marked", "indent"),
    [
        ("<a>\n  <b>\n    <c/>\n    </|\n</a>", "  "),
        ("<a>\n  <b/>\n  </|", ""),
        ("<a>\n  <b>\n    <c/>\n  </|\n</a>", None),
        ("<a>\n  <b>\n    <c/></|\n</a>", None),
    ],
)
def test_a_begun_end_tag_is_told_its_indentation(marked, indent):
    assert (
        end_tag_indent(Document("a.xml", marked.replace("|", ""), MEF_DIALECT), marked.index("|")) == indent
    )
