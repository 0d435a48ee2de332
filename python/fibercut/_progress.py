"""Showing how far a long call has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Show = Callable[[float, str], object]

_DELAY_SECONDS = 0.25
_BAR_WIDTH = 24


@contextmanager
def shown(progress: bool | Show | None) -> Iterator[Show]:
    """A function to call with the share that is done and the phase. Any bar is wiped at the end."""
    if callable(progress):
        yield progress
        return
    start, width = time.monotonic(), 0

    def show(share: float, phase: str) -> None:
        nonlocal width
        if time.monotonic() - start > _DELAY_SECONDS and _is_wanted(progress):
            line = f"[{'#' * int(share * _BAR_WIDTH):{_BAR_WIDTH}}] {int(share * 100):3}%  {phase}"
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def _is_wanted(progress: bool | None) -> bool:
    if progress is not None:
        return progress
    return "ipykernel" in sys.modules or sys.stderr is not None and sys.stderr.isatty()
