"""Shows how far the program has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable

Progress = bool | Callable[[str], object]

_SECONDS_BEFORE_FIRST = 1.0
_SECONDS_BETWEEN_LOGGED = 10.0


class ProgressLine:
    """A line that rewrites itself on a terminal or in a notebook. A log gets one now and then."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._rewrites = sys.stderr.isatty() or "ipykernel" in sys.modules
        self._due = time.monotonic() + _SECONDS_BEFORE_FIRST
        self._width = 0

    def show(self, text: str) -> None:
        if callable(self._progress):
            self._progress(text)
        elif not self._progress or time.monotonic() < self._due:
            return
        elif self._rewrites:
            # Notebooks know no code to erase a line, so spaces cover the old text.
            print("\r" + text.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = len(text)
        else:
            print(text, file=sys.stderr, flush=True)
            self._due = time.monotonic() + _SECONDS_BETWEEN_LOGGED

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
        self._width = 0
