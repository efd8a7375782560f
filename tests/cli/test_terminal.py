import sys

import pytest

from mef_lsp.cli import terminal


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_long_run_shows_a_bar_on_a_terminal_only_and_wipes_it(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    bar = terminal.ProgressBar(3, "models")
    bar.advance()
    bar.close()
    line = f"[{'#' * 10}{'-' * 20}] 1/3 models"
    assert capsys.readouterr().err == (f"\r{line}\r{' ' * len(line)}\r" if is_terminal else "")
