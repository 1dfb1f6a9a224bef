import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def repository():
    return Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def sandbox(tmp_path, monkeypatch, repository):
    shutil.copytree(repository / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("GRAPHGAS_CACHE_DIR", str(tmp_path / "cache"))


@pytest.fixture
def command():
    """Runs the `graphgas` command that the wheel brought, on a line that is split at spaces."""
    program = Path(sys.executable).with_name("graphgas")
    return lambda line: subprocess.run([program, *line.split()], capture_output=True, text=True)
