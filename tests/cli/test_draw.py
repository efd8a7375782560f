import argparse
import time

import pytest

from mef_lsp.analysis.workers.process import Worker
from mef_lsp.cli import draw as command
from tests.support.fixture import EXAMPLE, run_cli, write_files
from tests.support.pictures import Picture

MODEL = """<opsa-mef><define-initiating-event name="I" event-tree="T"/>
<define-event-tree name="T"><define-functional-event name="F"/>
<define-sequence name="Ok"/><define-sequence name="Bad"/><initial-state><fork functional-event="F">
<path state="works"><collect-formula><not><gate name="G"/></not></collect-formula><sequence name="Ok"/></path>
<path state="fails"><collect-formula><gate name="G"/></collect-formula><sequence name="Bad"/></path>
</fork></initial-state></define-event-tree>
<define-fault-tree name="T"><define-gate name="G"><and><event name="A"/><event name="B"/></and></define-gate>
<define-basic-event name="A"><float value="0.5"/></define-basic-event>
<define-basic-event name="B"><exponential><float value="1e-5"/><system-mission-time/></exponential>
</define-basic-event></define-fault-tree></opsa-mef>"""


@pytest.fixture
def draw(tmp_path):
    write_files(tmp_path, {"m.xml": MODEL})
    return lambda *more, path="m.xml": run_cli("draw", path, "--output", "out.svg", *more, cwd=tmp_path)


def test_it_writes_the_numbers(draw, tmp_path):
    done = draw("--name", "T")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    # 0.5 * (1 - exp(-0.0876)) = 0.04194
    rows = Picture((tmp_path / "out.svg").read_text("utf-8")).rows()
    assert rows == [["1", "Ok", "9.58e-01"], ["2", "Bad", "4.19e-02"]]
    done = draw(
        "--name", "T", "--kind", "fault-tree", "--mission-time", "10", "--timeout", "60", "--output", "-"
    )
    assert Picture(done.stdout).words_of("G") == ["G", "5.00e-05", "AND"]


def test_numbers_that_are_late_or_unwanted(draw):
    late = draw("--name", "G", "--timeout", "1e-9", "--output", "-")
    assert (late.returncode, Picture(late.stdout).words_of("G")[1]) == (0, "unknown (a)")
    assert "1 of 1 probabilities were not ready" in late.stderr
    none = draw("--name", "T", "--timeout", "0", "--output", "-")
    assert (none.stderr, Picture(none.stdout).rows()) == ("", [["1", "Ok"], ["2", "Bad"]])


def test_a_small_model_gets_its_numbers_however_slow_the_machine(tmp_path, monkeypatch, capsys):
    solve = Worker.run
    monkeypatch.setattr(Worker, "run", lambda *each: time.sleep(0.5) or solve(*each))
    write_files(tmp_path, {"m.xml": MODEL})
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    assert command.run(parser.parse_args([str(tmp_path / "m.xml"), "--name", "T", "--output", "-"])) == 0
    assert Picture(capsys.readouterr().out).rows() == [["1", "Ok", "9.58e-01"], ["2", "Bad", "4.19e-02"]]


def test_a_model_with_errors_is_drawn_and_fails(draw, tmp_path):
    write_files(tmp_path, {"m.xml": MODEL.replace('<event name="A"/>', '<gate name="Lost"/>')})
    done = draw("--name", "G")
    assert (done.returncode, "'Lost'" in done.stderr) == (1, True)
    assert Picture((tmp_path / "out.svg").read_text("utf-8")).symbols_of("Lost") == ["broken"]


@pytest.mark.parametrize(
    ("path", "options", "message"),
    [
        (EXAMPLE, ["--name", "Respnse"], "did you mean 'Response'?"),
        (EXAMPLE, ["--name", "Dead"], "Power.TrainA.Dead"),
        (".", ["--name", "G"], "'G' is in 2 models"),
        ("m.xml", ["--name", "G", "--output", "m.xml"], "part of the model"),
        ("m.xml", ["--name", "G", "--output", "g.png"], "must end in .svg"),
        ("m.xml", ["--name", "G", "--output", "no/g.svg"], "cannot be written"),
        ("m.xml", ["--name", "G", "--depth", "1.5"], "whole number"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(draw, tmp_path, path, options, message):
    write_files(tmp_path, {"other.xml": MODEL})
    done = draw(*options, path=path)
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {
        "m.xml": MODEL,
        "other.xml": MODEL,
    }


def test_a_time_limit_holds_for_a_hard_tree(draw, corpus):
    done = draw("--name", "r1", "--timeout", "0.4", "--output", "-", path=corpus / "aralia" / "cea9601.xml")
    assert "were not ready" in done.stderr
    Picture(done.stdout).assert_tidy()
