"""Runs pdesmas simulations and studies, and reads their results.

    result = pdesmas.run("predator-prey", until=200, parameters={"wolves": 100})
    result.series.plot(x="time")
"""

from ._arguments import Range
from ._commands import metasim, resume, run, sweep
from ._errors import CompileError, Error, InputError, RunError
from ._result import Result, load

__version__ = "0.2.0"

__all__ = [
    "CompileError",
    "Error",
    "InputError",
    "Range",
    "Result",
    "RunError",
    "load",
    "metasim",
    "resume",
    "run",
    "sweep",
]
