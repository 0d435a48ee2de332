import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class Command:
    """The command that the package installs."""

    path = Path(sys.executable).with_name("fibercut")

    def __call__(self, *words, status=0):
        done = subprocess.run(
            [self.path, *map(str, words)], capture_output=True, text=True, check=False
        )
        assert done.returncode == status, done.stderr
        return done

    def json(self, *words):
        return json.loads(self(*words, "--format=json").stdout)


@pytest.fixture
def command():
    return Command()


@pytest.fixture
def root():
    return ROOT


@pytest.fixture(autouse=True)
def away_from_the_checkout(tmp_path, monkeypatch):
    (tmp_path / "scenarios").symlink_to(ROOT / "scenarios")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
