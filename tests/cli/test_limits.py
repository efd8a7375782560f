"""Past a limit a file is refused quickly, under caps on memory and processor time, and its neighbour is served."""

import json

import pytest

from tests.support.fixture import run_cli, write_files

resource = pytest.importorskip("resource")

NEIGHBOUR = '<opsa-mef><define-rule name="R"><rule name="Nope"/></define-rule></opsa-mef>'


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def errors(folder):
    write_files(folder, {"neighbour.xml": NEIGHBOUR})
    result = run_cli("check", ".", "--format", "json", cwd=folder, preexec_fn=capped)
    rows = [row for row in json.loads(result.stdout) if row["severity"] == "error"]
    assert [row["code"] for row in rows if row["file"] == "neighbour.xml"] == ["unresolved-reference"]
    return [(row["code"], row["message"]) for row in rows if row["file"] != "neighbour.xml"]


def nested(levels):
    negations = levels - 4
    formula = "<not>" * negations + '<constant value="true"/>' + "</not>" * negations
    gate = f'<define-gate name="G">{formula}</define-gate>'
    return f'<opsa-mef><define-fault-tree name="F">{gate}</define-fault-tree></opsa-mef>'


def laughs(use):
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    return f'<!DOCTYPE opsa-mef [<!ENTITY e0 "ha">{levels}]>{use}'


def doubling_links():
    both = "".join(
        f'<define-component name="{name}"><include file="{{0}}.xml"/></define-component>' for name in "AB"
    )
    files = {f"{n}.xml": f"<opsa-mef>{both.format(n + 1)}</opsa-mef>" for n in range(1, 30)}
    top = '<opsa-mef><define-fault-tree name="F"><include file="1.xml"/></define-fault-tree></opsa-mef>'
    return {"0.xml": top, **files, "30.xml": "<opsa-mef/>"}


@pytest.mark.parametrize(
    ("files", "limit"),
    [
        ({"a.xml": nested(1001)}, "1,000 levels"),
        ({"a.xml": "<opsa-mef>" + "<and>" * 500_000}, "1,000 levels"),
        ({"a.xml": laughs('<opsa-mef name="&e12;"/>')}, "10 MB"),
        ({"a.xml": laughs("<opsa-mef><label>&e12;</label></opsa-mef>")}, "10 MB"),
        ({"a.xml": laughs("<opsa-mef><label>" + "&e5;" * 10_000 + "</label></opsa-mef>")}, "10 MB"),
        (doubling_links(), "20,000 files"),
    ],
    ids=["depth", "endless depth", "entity in a value", "entity in text", "entity used often", "links"],
)
def test_past_a_limit(tmp_path, files, limit):
    write_files(tmp_path, files)
    ((code, message),) = errors(tmp_path)
    assert (code, limit in message) == ("limit-exceeded", True)


def test_a_file_over_100_mb(tmp_path):
    with open(tmp_path / "a.xml", "wb") as file:
        file.write(b"<opsa-mef>")
        file.truncate(2 << 30)
    ((code, message),) = errors(tmp_path)
    assert (code, "100 MB" in message) == ("limit-exceeded", True)


def test_at_the_limits_all_is_well(tmp_path):
    gates = "".join(f'<define-gate name="G{n}"><gate name="G{n + 1}"/></define-gate>' for n in range(50_000))
    last = '<define-gate name="G50000"><constant value="true"/></define-gate>'
    chain = f'<opsa-mef><define-fault-tree name="F">{gates}{last}</define-fault-tree></opsa-mef>'
    write_files(tmp_path, {"deep.xml": nested(1000), "chain.xml": chain})
    assert errors(tmp_path) == []
