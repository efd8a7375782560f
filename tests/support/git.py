import shutil
import subprocess

import pytest


def git(folder, *arguments):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    settings = [
        "user.name=Test",
        "user.email=test@example.invalid",
        "commit.gpgsign=false",
        "gc.auto=0",
        "maintenance.auto=false",
    ]
    options = [word for each in settings for word in ("-c", each)]
    subprocess.run(["git", "-C", str(folder), *options, *arguments], check=True, capture_output=True)


def commit_all(folder):
    git(folder, "init", "-q")
    git(folder, "add", "-A")
    git(folder, "commit", "-qm", "A version")
