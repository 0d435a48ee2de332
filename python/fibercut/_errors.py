"""What is raised and warned of on the Python side."""


class ResultWarning(UserWarning):
    """The results may be wrong or unfinished. The command prints the same as a warning."""


class ArgumentError(ValueError, TypeError):
    """Bad input is a ValueError, and Python itself makes a wrong keyword or type a TypeError."""

    def __init__(self, cause: str, cure: str | None = None) -> None:
        super().__init__(f"{cause}\n  help: {cure}" if cure else cause)
