"""What is raised and warned of on the Python side."""

import warnings

from ._native import printable


class ResultWarning(UserWarning):
    """The results may be wrong or unfinished. The command prints the same."""


class ArgumentError(ValueError, TypeError):
    """Bad input is a ValueError, and Python itself makes a wrong keyword or type a TypeError."""

    def __init__(self, cause: str, cure: str | None = None) -> None:
        super().__init__(printable(f"{cause}\n  help: {cure}" if cure else cause))


def warn_of(texts: list[str], depth: int) -> None:
    """Blames the code `depth` calls above."""
    for text in texts:
        warnings.warn(printable(text), ResultWarning, stacklevel=depth + 2)
