import os
import shutil
from pathlib import Path

import pytest

from tests.support.fixture import Fixture
from tests.support.lsp import Editor
from tests.support.rounds import ROUNDS


@pytest.fixture(scope="session")
def shared():
    """The folder with the standard and the corpus of real models."""
    folder = os.environ.get("MEF_SHARED")
    if not folder or not Path(folder, "corpus").is_dir():
        pytest.skip("MEF_SHARED does not name the folder that holds corpus/ and standard/")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def corpus(shared):
    return shared / "corpus"


@pytest.fixture(scope="session")
def scram():
    return shutil.which("scram") or pytest.skip("SCRAM is not installed (apt-get install scram)")


@pytest.fixture
def project(tmp_path_factory):
    """Makes a Fixture from text, in a folder of its own."""
    return lambda text, **settings: Fixture(tmp_path_factory.mktemp("project"), text, **settings)


@pytest.fixture
async def editor(tmp_path_factory):
    """Starts the real server on a folder made from text. Starting takes over a second, so do much in one test."""
    started = []

    async def start(text, **options):
        started.append(Editor(tmp_path_factory.mktemp("editor") / "workspace", text))
        await started[-1].start(**options)
        return started[-1]

    yield start
    for each in started:
        await each.stop()


@pytest.fixture(scope="session")
def fuzz_rounds():
    return ROUNDS
