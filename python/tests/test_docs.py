"""Whatever the manual and the docstrings show has to work."""

import doctest
import re
from pathlib import Path

import pytest

import fibercut


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_every_snippet_runs_and_prints_what_is_shown(root, page, capsys, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "Agg")
    blocks, names = re.findall(r"```(\w+)\n(.*?)```", (root / page).read_text(), re.DOTALL), {}
    assert "python" in dict(blocks)
    for (language, code), (after, shown) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if language == "python":
            exec(code, names)  # noqa: S102
            assert capsys.readouterr().out == (shown if after == "text" else "")
    assert page == "README.md" or Path("curve.png").read_bytes().startswith(b"\x89PNG")


def test_the_docstrings_run():
    assert doctest.testmod(fibercut) == (0, 3)


def test_types_are_shipped():
    folder = Path(fibercut.__file__).parent
    assert (folder / "py.typed").exists() and (folder / "_native.pyi").exists()
