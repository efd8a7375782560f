"""The public names of the last release. Scripts and settings rely on them, so these lists may only grow."""

import csv
import json
import re
from pathlib import Path

import pytest

from mef_lsp.checks.engine.registry import all_rules
from mef_lsp.cli.main import _parser
from tests.support.fixture import run_cli, write_files
from tests.support.shorthand import model
from tests.support.walking import WORKED_EXAMPLE
from tests.support.wire import Wire, did_open, point

ROOT = Path(__file__).parents[1]

CODES = """
    ambiguous-reference argument-count ccf-factor-level ccf-factor-sum ccf-missing-factor
    ccf-repeated-member ccf-too-few-members complementary-arguments conflicting-event-trees decimal-comma
    division-by-zero duplicate-definition duplicate-phase duplicate-state extra-element
    functional-event-order idle-substitution impossible-test include-cycle internal-error invalid-argument
    invalid-config invalid-value limit-exceeded misordered-element misplaced-element misplaced-link
    missing-attribute missing-element missing-include negative-value non-portable-name
    non-portable-reference phase-fraction phase-sum private-reference probability-range redefinition
    reference-cycle repeated-argument repeated-functional-event repeated-source sample-range scram-grammar
    scram-limit scram-skips-entity shadowed-name single-argument state-case stray-text
    substitution-hypothesis substitution-type undeclared-basic-event undefined-value unit-mismatch
    unknown-attribute unknown-element unreachable-consequence unresolved-reference unused-definition
    vote-bounds wrong-kind xml-syntax
"""
# Each word is an option. Commas part the values that it takes.
OPTIONS = {
    "check": "--one-model --strict --profile=standard,scram --format=text,json,sarif,github",
    "sequences": "--one-model --bom --max-paths=1 --format=text,json,csv",
    "probability": "--one-model --no-ccf --name=G --mission-time=0,24 --timeout=0.5 --max-memory=100 "
    "--format=text,json",
    "draw --name=G --output=-": "--one-model --depth=2 --timeout=0,0.5 "
    "--kind=event-tree,fault-tree,gate,component,initiating-event,branch",
    "format": "--check --indent=1,8,tab",
}
COLUMNS = (
    "model initiatingEvent eventTree sequence label pathCount formula "
    "path states pathFormula flavours links gaps"
)
SETTINGS = """
    profile missionTime severity exclude diagnosticScope autoCloseTags inlayHints.labels inlayHints.values
    codeLens.references codeLens.sequences codeLens.diagrams diagram.depth server.path server.wheelFolder trace.server
"""
EDITOR_COMMANDS = """
    openDiagram exportDiagram newModel createProjectFile restartServer showLog installServer installServerFromFolder
"""
PROJECT_FILE = """
profile = "standard"
mission-time = 24
exclude = ["archive/**"]

[[model]]
name = "plant"
files = ["main.xml"]

[severity]
unused-definition = "error"
"""


def missing(names, found):
    return set(names.split()) - set(found)


@pytest.fixture
def folder(tmp_path):
    """Its one error is the unused parameter."""
    unused = '<model-data><define-parameter name="Idle"><float value="1"/></define-parameter></model-data>'
    text = model(WORKED_EXAMPLE).replace("</opsa-mef>", f"{unused}</opsa-mef>")
    write_files(tmp_path, {"main.xml": text, "mef.toml": PROJECT_FILE})
    return tmp_path


def test_diagnostic_codes():
    assert not missing(CODES, all_rules())


@pytest.mark.parametrize("command", OPTIONS)
def test_options(command):
    parser = _parser(command.split()[0])
    for option in OPTIONS[command].split():
        name, _, values = option.partition("=")
        for value in values.split(","):
            _, unknown = parser.parse_known_args([*command.split(), "a.xml", name, *filter(None, [value])])
            assert unknown == []


def test_fields_and_exit_statuses(folder):
    def output(command, form):
        done = run_cli(command, ".", "--format", form, cwd=folder)
        assert done.returncode == 1, done.stderr
        return json.loads(done.stdout)[0] if form == "json" else next(csv.reader(done.stdout.splitlines()))

    assert not missing(
        "file line column endLine endColumn severity code message related", output("check", "json")
    )
    assert not missing(
        "kind name initiatingEvent probability reason notes eventTree model file",
        output("probability", "json"),
    )
    sequence = output("sequences", "json")
    assert not missing(
        "initiatingEvent eventTree sequence label startTree formula pathCount paths consequences gaps model",
        sequence,
    )
    assert not missing("states formula flavours idleFlavours links", sequence["paths"][0])
    assert " ".join(output("sequences", "csv")).startswith(COLUMNS)
    assert run_cli("check", "absent.xml", cwd=folder).returncode == 2


def test_requests_and_server_commands(folder):
    """The file is closed at first, so its model may be freed in the middle of a request."""
    uri = (folder / "main.xml").as_uri()
    document = {"textDocument": {"uri": uri}}
    with Wire(folder) as wire:
        assert not missing(
            "mef.applyAction mef.showDiagram", wire.capabilities["executeCommandProvider"]["commands"]
        )
        status = wire.ask("mef/status", document)["result"]
        assert not missing("isMef profile models", status)
        assert not missing("name files", status["models"][0])
        diagram = wire.ask("mef/diagram", {**document, "depth": 2})["result"]
        assert not missing("svg title target atCursor highlight sources", diagram)
        wire.send(did_open(uri, "<opsa-mef>"))
        closing = wire.ask("mef/closeTag", {**document, "position": point((0, 10))})["result"]
        assert closing["snippet"] == "$0</opsa-mef>"


def test_extension_settings_and_commands():
    offered = json.loads((ROOT / "vscode-client" / "package.json").read_text("utf-8"))["contributes"]
    settings = [name for section in offered["configuration"] for name in section["properties"]]
    assert not missing(SETTINGS, (name.removeprefix("mef.") for name in settings))
    assert not missing(
        EDITOR_COMMANDS, (each["command"].removeprefix("mef.") for each in offered["commands"])
    )


def test_pre_commit_hook():
    assert re.search(r"(?m)^- id: mef-lsp-check$", (ROOT / ".pre-commit-hooks.yaml").read_text("utf-8"))
