"""A minimal LSP client that times the arrival of messages, and parses no more than it must."""

from __future__ import annotations

import itertools
import json
import re
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any

import psutil

Json = dict[str, Any]

_PATIENCE_SECONDS = 300
_KEPT_RESPONSES = 500
_OPTIONS = {"clientCommands": ["mef.showReferences", "mef.openDiagram"]}
_REFRESH = {"refreshSupport": True}
# What VS Code declares, as far as it bears on the work that the server does.
_CAPABILITIES: Json = {
    "general": {"positionEncodings": ["utf-16"]},
    "window": {"workDoneProgress": True},
    "workspace": {
        "didChangeWatchedFiles": {"dynamicRegistration": True},
        "workspaceEdit": {"documentChanges": True, "resourceOperations": ["create", "rename"]},
        **dict.fromkeys(("codeLens", "inlayHint", "semanticTokens"), _REFRESH),
    },
    "textDocument": {
        "hover": {"contentFormat": ["markdown", "plaintext"]},
        "definition": {"linkSupport": True},
        "completion": {"completionItem": {"snippetSupport": True, "labelDetailsSupport": True}},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
        "foldingRange": {"rangeLimit": 5000, "lineFoldingOnly": True},
        "codeAction": {
            "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix", "refactor.extract"]}},
            "dataSupport": True,
            "resolveSupport": {"properties": ["edit"]},
        },
        "semanticTokens": {
            "requests": {"range": True, "full": {"delta": True}},
            "tokenTypes": [],
            "tokenModifiers": [],
            "formats": ["relative"],
        },
    },
}


class Client:
    def __init__(self, folder: Path) -> None:
        self.started = time.perf_counter()
        command = [sys.executable, "-m", "mef_lsp"]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._ids = itertools.count(1)
        self._arrivals: dict[object, float] = {}
        self._responses: dict[int, bytes] = {}  # the latest few
        self._arrived = threading.Condition()
        self._writing = threading.Lock()
        self.token_result_id: str | None = None
        self.lens_refreshes = 0
        self.failures: list[bytes] = []
        threading.Thread(target=self._read, daemon=True).start()
        self.wait(
            self.request(
                "initialize",
                {
                    "rootUri": folder.as_uri(),
                    "capabilities": _CAPABILITIES,
                    "initializationOptions": _OPTIONS,
                },
            )
        )
        self.notify("initialized", {})

    def _send(self, message: Json) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        assert self._process.stdin is not None
        with self._writing:
            self._process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            self._process.stdin.flush()

    def notify(self, method: str, params: Json) -> None:
        self._send({"method": method, "params": params})

    def request(self, method: str, params: Json) -> int:
        number = next(self._ids)
        self._send({"id": number, "method": method, "params": params})
        return number

    def has_arrived(self, what: object) -> bool:
        return what in self._arrivals

    def wait(self, what: object) -> float:
        """When a response (by id) or a document's diagnostics (by URI and version) had arrived in full."""
        with self._arrived:
            if not self._arrived.wait_for(lambda: what in self._arrivals, _PATIENCE_SECONDS):
                raise TimeoutError(f"the server never sent {what}")
            return self._arrivals[what]

    def await_lens_refresh(self, seen: int) -> None:
        """Until the server has asked for more of them than `seen`."""
        self.wait(("lens refresh", seen + 1))

    def result(self, number: int) -> Any:
        self.wait(number)
        return json.loads(self._responses[number]).get("result")

    def _read(self) -> None:
        output = self._process.stdout
        assert output is not None
        length = 0
        while line := output.readline():
            if line.lower().startswith(b"content-length"):
                length = int(line.partition(b":")[2])
            elif not line.strip():
                self._note(output.read(length), time.perf_counter())

    def _note(self, body: bytes, now: float) -> None:
        what: object = None
        if response := re.match(rb'\{"jsonrpc":"2.0","id":(\d+),"(result|error)"', body):
            what = number = int(response[1])
            self._responses[number] = body
            self._responses.pop(number - _KEPT_RESPONSES, None)
            if result_id := re.search(rb'"resultId":"([^"]*)"', body[:200]):
                self.token_result_id = result_id[1].decode()
            if response[2] == b"error" and json.loads(body)["error"]["code"] not in (-32800, -32801):
                self.failures.append(body)
        elif (message := json.loads(body)).get("method") == "textDocument/publishDiagnostics":
            what = message["params"]["uri"], message["params"].get("version")
        elif "id" in message:
            self._send({"id": message["id"], "result": None})
            if message.get("method") == "workspace/codeLens/refresh":
                self.lens_refreshes += 1
                what = "lens refresh", self.lens_refreshes
        with self._arrived:
            self._arrivals.setdefault(what, now)
            self._arrived.notify_all()

    def megabytes(self) -> tuple[float, float]:
        """Resident memory of the server, and of its workers."""
        server = psutil.Process(self._process.pid)
        workers = sum(child.memory_info().rss for child in server.children(recursive=True))
        return server.memory_info().rss / 1e6, workers / 1e6

    def close(self) -> None:
        self.wait(self.request("shutdown", {}))
        self.notify("exit", {})
        self._process.wait(_PATIENCE_SECONDS)
