"""`python -m benchmarks.diff CORPUS`: one changed value in the linked plant, against its last commit."""

from __future__ import annotations

import argparse
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import commands
from benchmarks.tables import Figure, in_s, print_figures, shown_time

_EDITED_EVENT = "EPS-DGN-FR-DGNA"  # most event trees rest on it
_COMMAND = [sys.executable, "-m", "mef_lsp"]


def edited_copy(plant: Path, folder: Path) -> None:
    """A git repository of the plant, with one value changed since its commit."""
    shutil.copytree(plant, folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    git = [
        "git",
        "-C",
        str(folder),
        "-c",
        "user.name=Benchmark",
        "-c",
        "user.email=benchmark@example.invalid",
    ]
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "The plant"]):
        subprocess.run([*git, *words], check=True)
    data = folder / "data.xml"
    data.write_text(
        re.sub(f'("{_EDITED_EVENT}"><float value=")[^"]*', r"\g<1>0.05", data.read_text("utf-8")), "utf-8"
    )


def _seconds_to(text: str, *arguments: object) -> tuple[float, float]:
    """Until the command has printed the text, and until it has ended."""
    started = time.perf_counter()
    with subprocess.Popen(
        [*_COMMAND, *map(str, arguments)], stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        assert process.stdout is not None
        times = [time.perf_counter() - started for line in process.stdout if text in line]
    return times[0], time.perf_counter() - started


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus = parser.parse_args().corpus.resolve()
    s = commands.measure_s(corpus)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "plant")
        edited_copy(corpus / "plant" / "linked", folder)
        diff = ("diff", folder, "--base", "HEAD")
        listed = statistics.median(_seconds_to(_EDITED_EVENT, *diff, "--no-results")[0] for _ in range(3))
        first, whole = _seconds_to(_EDITED_EVENT, *diff)
        solving = sum(
            _seconds_to("", "probability", folder, *name)[1] for name in ([], ["--name", "CoreDamage"])
        )
    effects = f"{shown_time(whole - first)}, of {shown_time(solving)}"
    figures = [
        in_s("the change is listed", listed, s, 8),
        Figure(
            "its effects, against `probability` for all results and the group",
            effects,
            (whole - first) / solving,
            "×",
            1,
        ),
    ]
    return 0 if print_figures("`diff` on the linked plant", figures) else 1


if __name__ == "__main__":
    sys.exit(main())
