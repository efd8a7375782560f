import os
import stat

import pytest

from mef_lsp.workspace.replace_file import NotReplacedError, replace_file
from tests.support.fixture import run_cli, write_files

MESSY = "<opsa-mef><label>é</label></opsa-mef>"
TIDY = "<opsa-mef>\n  <label>é</label>\n</opsa-mef>\n"
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions and links")


def contents(folder):
    return {path.name: path.read_bytes().decode() for path in folder.iterdir()}


def test_check_then_format(tmp_path):
    files = {"a.xml": MESSY, "b.xml": TIDY, "pom.xml": "<project><a/></project>"}
    write_files(tmp_path, files)
    done = run_cli("format", "--check", ".", cwd=tmp_path)
    assert (done.returncode, contents(tmp_path)) == (1, files)
    assert done.stdout == "would reformat a.xml\n1 file would be reformatted, 1 file already formatted\n"

    untouched = (tmp_path / "b.xml").stat()
    assert run_cli("format", tmp_path).returncode == 0
    assert contents(tmp_path) == {**files, "a.xml": TIDY}
    assert (tmp_path / "b.xml").stat().st_ino == untouched.st_ino
    assert run_cli("format", "--check", tmp_path).returncode == 0

    run_cli("format", "--indent", "tab", tmp_path / "a.xml")
    assert contents(tmp_path) == {**files, "a.xml": TIDY.replace("  ", "\t")}


def test_a_malformed_file_is_left_alone_and_the_rest_is_done(tmp_path):
    broken = "<opsa-mef>\n<model-data></opsa-mef>"
    write_files(tmp_path, {"a.xml": broken, "b.xml": MESSY, "c.xml": MESSY.encode("latin-1")})
    done = run_cli("format", ".", cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.startswith("a.xml:2:") and "c.xml:1:18: not formatted: the byte 0xE9" in done.stderr
    assert [(tmp_path / name).read_bytes() for name in ("a.xml", "b.xml", "c.xml")] == [
        broken.encode(),
        TIDY.encode(),
        MESSY.encode("latin-1"),
    ]


def test_encodings_and_line_ends_stay(tmp_path):
    def saved(text):
        declared = '<?xml version="1.0" encoding="windows-1252"?>\r\n'
        return {
            "bom.xml": text.encode("utf-8-sig"),
            "wide.xml": b"\xfe\xff" + text.encode("utf-16-be"),
            "old.xml": (declared + text.replace("\n", "\r\n")).encode("cp1252"),
        }

    write_files(tmp_path, saved(MESSY))
    assert run_cli("format", tmp_path).returncode == 0
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == saved(TIDY)


def test_fragments_are_formatted_and_linked_text_is_not(tmp_path):
    main = """<!DOCTYPE opsa-mef [<!ENTITY data SYSTEM "data.xml"><!ENTITY n "N"><!ENTITY t SYSTEM "t.txt">]>
<opsa-mef>
  <label>&t;</label>
  <model-data>
    &data;
  </model-data>
</opsa-mef>
"""
    data = '<define-parameter name="&n;"><pi/></define-parameter><define-house-event name="H"/>'
    write_files(tmp_path, {"main.xml": main, "data.xml": data, "t.txt": " some <b>text</b>"})
    assert run_cli("format", tmp_path).returncode == 0
    assert contents(tmp_path) == {
        "main.xml": main,
        "data.xml": '<define-parameter name="&n;">\n  <pi/>\n</define-parameter>\n<define-house-event name="H"/>\n',
        "t.txt": " some <b>text</b>",
    }


@posix
def test_permissions_and_symbolic_links_stay(tmp_path):
    write_files(tmp_path, {"real/a.xml": MESSY, "real/locked.xml": MESSY})
    real, locked, link = tmp_path / "real/a.xml", tmp_path / "real/locked.xml", tmp_path / "link.xml"
    real.chmod(0o664)
    locked.chmod(0o444)
    link.symlink_to(real)
    done = run_cli("format", link, locked)
    assert done.returncode == 2 and "locked.xml: not formatted: the file is read-only" in done.stderr
    assert link.is_symlink() and stat.S_IMODE(real.stat().st_mode) == 0o664
    assert contents(real.parent) == {"a.xml": TIDY, "locked.xml": MESSY}


def test_a_failed_replacement_leaves_the_file_and_nothing_else(tmp_path, monkeypatch):
    def full(handle):
        raise OSError(28, "No space left on device")

    write_files(tmp_path, {"a.xml": "saved meanwhile"})
    with pytest.raises(NotReplacedError, match="has changed"):
        replace_file(str(tmp_path / "a.xml"), b"old", b"new")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(NotReplacedError, match="No space left"):
        replace_file(str(tmp_path / "a.xml"), b"saved meanwhile", b"new")
    assert contents(tmp_path) == {"a.xml": "saved meanwhile"}
