import random
import subprocess
import sys

import psutil
import pytest

from tests.support.fixture import EXAMPLE, make_symlink
from tests.support.lsp import PATIENCE
from tests.support.wire import Wire, did_change, did_open, notification, point, span

LINE = '<define-rule name="R"><label>😀\u2028\x85é</label><rule name="Nope"/></define-rule>'
TEXT = f"<opsa-mef>\r{LINE}\r\n</opsa-mef>"
COLUMN = len(LINE.partition("Nope")[0].encode("utf-16-le")) // 2


def errors(diagnostics):
    return [each for each in diagnostics if each["severity"] == 1]


@pytest.mark.parametrize(
    ("encoding", "codec", "unit"),
    [("utf-8", "utf-8", 1), ("utf-16", "utf-16-le", 2), ("utf-32", "utf-32-le", 4)],
)
def test_positions_in_each_encoding(tmp_path, encoding, codec, unit):
    uri = (tmp_path / "a.xml").as_uri()
    column = len(LINE.partition("Nope")[0].encode(codec)) // unit
    with Wire(tmp_path, {"general": {"positionEncodings": [encoding]}}) as wire:
        assert wire.capabilities["positionEncoding"] == encoding
        wire.send(did_open(uri, TEXT))
        assert [each["range"] for each in errors(wire.diagnostics(uri, 1))] == [
            span((1, column), (1, column + 4))
        ]
        wire.send(did_change(uri, 2, ((1, column + 1), (1, column + 3), "🙂")))
        (error,) = errors(wire.diagnostics(uri, 2))
        assert "'N🙂e'" in error["message"]


def test_bursts_coalesce_cancelled_requests_stop_and_bad_messages_get_answers(tmp_path):
    uri = (tmp_path / "a.xml").as_uri()
    document = {"textDocument": {"uri": uri}}
    with Wire(tmp_path) as wire:
        wire.send(did_open(uri, TEXT))
        wire.diagnostics(uri, 1)

        wire.send(*(did_change(uri, version, ((1, COLUMN), (1, COLUMN), "x")) for version in range(2, 12)))
        assert f"'{'x' * 10}Nope'" in errors(wire.diagnostics(uri, 11))[0]["message"]
        assert [
            each["params"]["version"] for each in wire.seen if "diagnostics" in each.get("params", {})
        ] == [1, 11]

        # Each settled version is answered, though nothing changed.
        wire.send(did_change(uri, 12))
        assert wire.diagnostics(uri, 12) == wire.diagnostics(uri, 11)

        outline = wire.request("textDocument/documentSymbol", document)
        wire.send(outline, notification("$/cancelRequest", {"id": outline["id"]}))
        assert wire.answer(outline)["error"]["code"] == -32800

        wire.send(b"{not json", b"[1]", notification("textDocument/didChange", {"textDocument": 3}))
        assert wire.ask("textDocument/hover", {"position": "here"})["error"]["code"] == -32602
        assert wire.ask("no/such", {})["error"]["code"] == -32601
        assert {-32700, -32600} <= {each["error"]["code"] for each in wire.seen if "error" in each}

        assert wire.ask("shutdown", None)["result"] is None
        assert wire.ask("textDocument/documentSymbol", document)["error"]["code"] == -32600
        wire.send(notification("exit", None))
        assert wire.process.wait(PATIENCE) == 0


def test_many_changes_in_one_message_apply_in_order(tmp_path):
    uri, rng = (tmp_path / "a.xml").as_uri(), random.Random(3)
    with Wire(tmp_path) as wire:
        wire.send(did_open(uri, TEXT))
        name = "Nope"
        for version in range(2, 12):
            starts = [rng.randint(0, len(name)) for _ in range(9)]
            changes = []
            for start in sorted(starts, reverse=True) if version % 2 else starts:
                start, letter = min(start, len(name)), rng.choice("abcdef")
                end = min(len(name), start + rng.randint(0, 1))
                name = name[:start] + letter + name[end:]
                changes.append(((1, COLUMN + start), (1, COLUMN + end), letter))
            wire.send(did_change(uri, version, *changes))
            assert f"'{name}'" in errors(wire.diagnostics(uri, version))[0]["message"]


def test_one_file_open_under_two_names_keeps_both_texts(tmp_path):
    (tmp_path / "a.xml").write_text("")
    make_symlink(tmp_path / "a.xml", tmp_path / "b.xml")
    first, second = (tmp_path / "a.xml").as_uri(), (tmp_path / "b.xml").as_uri()
    with Wire(tmp_path) as wire:
        wire.send(did_open(first, TEXT), did_open(second, TEXT))
        for uri, letter in ((first, "A"), (second, "B")):
            wire.send(did_change(uri, 2, ((1, COLUMN), (1, COLUMN), letter)))
            assert f"'{letter}Nope'" in errors(wire.diagnostics(uri, 2))[0]["message"]


@pytest.mark.parametrize("how", ["input closes", "client ends", "server is killed"])
def test_server_and_workers_end_with_the_client(how):
    client = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    text, uri = (EXAMPLE / "plant.xml").read_text("utf-8"), (EXAMPLE / "plant.xml").as_uri()
    line = next(
        index for index, each in enumerate(text.splitlines()) if '<define-sequence name="Safe"' in each
    )
    with Wire(EXAMPLE, processId=client.pid) as wire:
        wire.send(did_open(uri, text))
        wire.ask("textDocument/hover", {"textDocument": {"uri": uri}, "position": point((line, 28))})
        wire.wait(lambda message: message.get("method") == "mef/probabilitiesChanged")
        workers = psutil.Process(wire.process.pid).children(recursive=True)
        assert workers
        {
            "input closes": wire.process.stdin.close,
            "client ends": lambda: client.communicate(b"\n"),
            "server is killed": wire.process.kill,
        }[how]()
        wire.process.wait(PATIENCE)
        _, alive = psutil.wait_procs(workers, timeout=5)
        assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
    client.kill()
    client.wait()
