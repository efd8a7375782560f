import os

import pytest

from mef_lsp.server.lsp.uris import Uris, path_of, uri_of
from tests.support.fixture import make_symlink


@pytest.mark.parametrize(
    ("uri", "path"),
    [
        ("file:///C:/Plant%20A/mod%C3%A8le.xml", r"C:\Plant A\modèle.xml"),
        ("file:///c:/Plant%20A/modèle.xml", r"C:\Plant A\modèle.xml"),
        ("file:///c%3A/Plant%20A/mod%c3%a8le.xml", r"C:\Plant A\modèle.xml"),
        ("file://c:/Plant A/modèle.xml", r"C:\Plant A\modèle.xml"),
        ("file://localhost/C:/a%23b.xml", r"C:\a#b.xml"),
        ("file://Server/share/a.xml", r"\\server\share\a.xml"),
        ("file:////server/share/a.xml", r"\\server\share\a.xml"),
    ],
)
def test_windows_spellings_give_one_path(uri, path):
    assert path_of(uri, windows=True) == path
    assert path_of(uri_of(path, windows=True), windows=True) == path


def test_files_are_named_in_the_clients_spelling(tmp_path):
    (tmp_path / "real").mkdir()
    make_symlink(tmp_path / "real", tmp_path / "my link")
    uris = Uris()
    folder = uris.add_folder((tmp_path / "my link").as_uri())
    key = os.path.join(folder, "a b.xml")
    assert uris.key((tmp_path / "real" / "a b.xml").as_uri()) == key
    assert uris.uri(key) == (tmp_path / "my link" / "a b.xml").as_uri()
    assert uris.uri(uris.remember("untitled:Untitled-1")) == "untitled:Untitled-1"
