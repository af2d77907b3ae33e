"""The exceptions. Their text is the program's own message."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class Error(Exception):
    """The base of all of this package's exceptions."""


class InputError(Error, ValueError):
    """An option, a parameter or a file is wrong."""


class CompileError(InputError):
    """A model's source does not compile. The text has the compiler's errors."""


class RunError(Error):
    """A run failed or was stopped. `result` has what was written all the same, if anything."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result
