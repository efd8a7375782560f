import json
import os

import pytest

from tests.support.fixture import run_cli, write_files
from tests.support.git import commit_all, git
from tests.support.shorthand import model

MAIN = model("(tree:FT (G:Top (and A B))) (include file=../data/values.xml)")


def values(a, b=0.5):
    return model(f"(data (B:A {a}) (B:B {b}))")


@pytest.fixture
def repository(tmp_path):
    folder = tmp_path / "Modèle 1"
    write_files(folder, {"model/main.xml": MAIN, "data/values.xml": values(0.1)})
    commit_all(folder)
    return folder


def diff(folder, *arguments, **options):
    return run_cli("diff", "model", "--base", "HEAD", *arguments, cwd=folder, **options)


def rows(done, *fields):
    return [tuple(each.get(field) for field in fields) for each in json.loads(done.stdout)]


def state_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_linked_file_outside_the_path_is_compared_and_nothing_is_touched(repository):
    write_files(repository, {"data/values.xml": values(0.3)})
    before = state_of(repository)
    done = diff(repository, "--format", "json")
    assert (done.returncode, done.stderr) == (0, "")
    assert rows(done, "change", "kind", "name", "oldName", "old", "new", "causes") == [
        ("changed", "basic-event", "A", None, "0.1", "0.3", None),
        ("result", "gate", "Top", None, 0.05, 0.15, ["A"]),
    ]
    assert state_of(repository) == before


def test_a_file_that_was_linked_and_is_gone_counts(repository):
    (repository / "data/values.xml").unlink()
    (repository / "model/main.xml").unlink()
    write_files(
        repository, {"model/all.xml": model("(tree:FT (G:Top (and A B))) (data (B:A 0.1) (B:B 0.25))")}
    )
    assert rows(diff(repository, "--format", "json"), "name", "old", "new") == [
        ("B", "0.5", "0.25"),
        ("Top", 0.05, 0.025),
    ]


@pytest.mark.parametrize(
    ("value", "limit", "status"), [(0.12, "19", 1), (0.12, "20%", 0), (0.01, "0", 0), ("", "5", 2)]
)
def test_fail_above(repository, value, limit, status):
    write_files(repository, {"data/values.xml": values(value)})
    done = diff(repository, "--fail-above", limit)
    assert done.returncode == status
    assert ("gate Top" in done.stderr) == bool(status)


def test_fail_above_does_not_pass_a_result_that_had_no_number(tmp_path):
    top = "(tree:FT (G:Top (and A B))) (data (B:A {}) (B:B 0.5))"
    write_files(tmp_path, {"old.xml": model(top.format("")), "new.xml": model(top.format(0.9))})
    done = run_cli("diff", "old.xml", "new.xml", "--fail-above", 5, cwd=tmp_path)
    assert (done.returncode, "cannot judge" in done.stderr) == (2, True)


def test_a_success_may_rise(tmp_path):
    text = """(IE:I event-tree=T) (ET:T (FE:F) (def-sequence:OK) (def-sequence:CD) (start (fork:F
        (path:up (collect-formula (not @A)) (seq:OK)) (path:down (collect-formula @A) (seq:CD)))))
        (def-consequence:Damage (initiating-event:I) (seq:CD)) (data (B:A {}))"""
    write_files(tmp_path, {"bad.xml": model(text.format(0.5)), "good.xml": model(text.format(0.1))})
    assert run_cli("diff", "bad.xml", "good.xml", "--fail-above", 1, cwd=tmp_path).returncode == 0
    assert run_cli("diff", "good.xml", "bad.xml", "--fail-above", 1, cwd=tmp_path).returncode == 1


def test_a_broken_old_model_is_compared_as_far_as_it_goes(repository):
    write_files(
        repository,
        {"model/main.xml": MAIN.replace("</define-fault-tree>", ""), "model/mef.toml": "profile ="},
    )
    commit_all(repository)
    write_files(repository, {"model/main.xml": MAIN, "data/values.xml": values(0.2), "model/mef.toml": ""})
    done = diff(repository, "--format", "json")
    assert done.returncode == 0
    assert "the old model (HEAD) has 2 errors" in done.stderr
    assert ("A", "0.1", "0.2") in rows(done, "name", "old", "new")


def test_errors_in_the_new_model_give_status_1(repository):
    write_files(repository, {"data/values.xml": values(2)})
    done = diff(repository)
    assert done.returncode == 1
    assert "0.1 → 2" in done.stdout and "no number" in done.stdout


def test_what_git_cannot_give_has_a_message(repository, tmp_path):
    unknown = run_cli("diff", "model", "--base=--all", cwd=repository)
    assert (unknown.returncode, "git knows no revision '--all'" in unknown.stderr) == (2, True)
    without_git = diff(repository, env={**os.environ, "PATH": ""})
    assert (without_git.returncode, "git was not found" in without_git.stderr) == (2, True)
    write_files(tmp_path / "bare", {"model/main.xml": MAIN})
    outside = diff(tmp_path / "bare")
    assert (outside.returncode, "is not in a git repository" in outside.stderr) == (2, True)


def test_settings_and_models_of_the_old_project_count(repository):
    project = 'mission-time = {}\n[[model]]\nname = "m"\nfiles = ["model/*.xml", "more/*.xml"]\n'
    write_files(repository, {"mef.toml": project.format(10), "more/g.xml": model("(tree:K (G:T (not A)))")})
    commit_all(repository)
    git(repository, "rm", "-rq", "more")
    write_files(repository, {"mef.toml": project.format(20).replace(', "more/*.xml"', "")})
    assert rows(diff(repository, "--no-results", "--format", "json"), "change", "name") == [
        ("changed", "mission-time"),
        ("removed", "T"),
        ("removed", "K"),
    ]


@pytest.mark.skipif(os.name == "nt", reason="git makes no symbolic links here")
def test_a_symbolic_link_leads_where_it_did(repository):
    (repository / "data").rename(repository / "v1")
    write_files(repository, {"v2/values.xml": values(0.4)})
    (repository / "data").symlink_to("v1")
    commit_all(repository)
    (repository / "data").unlink()
    (repository / "data").symlink_to("v2")
    assert rows(diff(repository, "--no-results", "--format", "json"), "old", "new") == [("0.1", "0.4")]


def test_markdown_has_the_new_cut_set_and_keeps_model_text_as_text(tmp_path):
    old = model("(tree:FT (G:Top (or A B))) (data (B:A 0.1) (B:B 0.2) (B:C 0.5))")
    new = old.replace("<or>", '<label>a | b &lt;img src=x&gt;</label><or><event name="C"/>')
    write_files(tmp_path, {"old.xml": old, "new.xml": new})
    lines = run_cli("diff", "old.xml", "new.xml", "--format", "markdown", cwd=tmp_path).stdout.splitlines()
    assert "| `Top` | 2.80e-01 | **6.40e-01** | +129% | Top |" in lines
    assert "| `Top` | `C` | 5.00e-01 |" in lines
    assert "| changed | gate `Top` `a \\| b <img src=x>` | input C added | `new.xml:3` |" in lines


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16"])
def test_a_file_that_git_recodes_is_read_as_it_was_saved(repository, encoding):
    text = MAIN.replace("<and>", "<label>Pompe arrêtée</label><and>").replace("\n", "\r\n")
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>'
    (repository / ".gitattributes").write_text(f"main.xml text working-tree-encoding={encoding}\n")
    (repository / "model/main.xml").write_bytes((declaration + text).encode(encoding))
    commit_all(repository)
    done = diff(repository, "--format", "json")
    assert (done.stdout, done.stderr) == ("[]\n", "")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("run.xml", "<scram><input-files><file>../model/main.xml</file></input-files></scram>"),
        ("mef.toml", '[[model]]\nname = "m"\nfiles = ["../model/*.xml"]\n'),
    ],
)
def test_what_a_project_lists_outside_its_folder_has_an_old_version(repository, name, text):
    write_files(repository, {f"runs/{name}": text})
    commit_all(repository)
    write_files(repository, {"data/values.xml": values(0.3)})
    done = run_cli(
        "diff", name, "--base", "HEAD", "--no-results", "--format", "json", cwd=repository / "runs"
    )
    assert (rows(done, "change", "name"), done.stderr) == ([("changed", "A")], "")


def test_an_included_file_is_compared_in_its_model_though_the_project_is_new(repository):
    write_files(repository, {"mef.toml": "", "data/values.xml": values(0.3)})
    done = run_cli(
        "diff", "data/values.xml", "--base", "HEAD", "--no-results", "--format", "json", cwd=repository
    )
    assert rows(done, "change", "name") == [("changed", "A")]
