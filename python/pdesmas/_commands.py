"""The program's commands as functions."""

from __future__ import annotations

import os
import pathlib
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from ._arguments import Path, Range, option_flags, parameter_flags, toml_line, toml_string
from ._errors import CompileError, InputError, RunError
from ._process import run_program
from ._program import find_program
from ._progress import Progress
from ._result import Result, make_temporary, stamp_of

_BAD_INPUT = 2


def _execute(command: list[str], out: pathlib.Path, progress: Progress) -> Result | RunError:
    before = stamp_of(out)
    status, message = run_program(command, progress)
    if status == _BAD_INPUT:
        raise (CompileError if message.endswith(" does not compile") else InputError)(message)
    if status == 0:
        return Result(out)
    return RunError(message, Result(out) if stamp_of(out) not in (before, None) else None)


def _execute_in_temporary_folder(command: list[str], progress: Progress) -> Result | RunError:
    """The folder lasts as long as the result."""
    folder = tempfile.mkdtemp(prefix="pdesmas-")
    result = None
    try:
        outcome = _execute([*command, f"--out={folder}"], pathlib.Path(folder), progress)
        result = outcome if isinstance(outcome, Result) else outcome.result
        return outcome
    finally:
        if result is None:
            shutil.rmtree(folder, ignore_errors=True)
        else:
            make_temporary(result)


def _checked(outcome: Result | RunError, check: bool) -> Result:
    if isinstance(outcome, Result):
        return outcome
    if check or outcome.result is None:
        raise outcome
    warnings.warn(str(outcome), RuntimeWarning, stacklevel=4)
    return outcome.result


def _call(command: list[str], out: Path | None, progress: Progress, check: bool) -> Result:
    if out is None:
        return _checked(_execute_in_temporary_folder(command, progress), check)
    folder = _folder(out)
    return _checked(_execute([*command, f"--out={folder}"], folder, progress), check)


def _folder(path: Path) -> pathlib.Path:
    if not os.fspath(path):
        raise InputError("the folder of results needs a name")
    return pathlib.Path(path).absolute()


def _as_dict(values: Mapping[str, Any] | None) -> dict[str, Any]:
    """It takes a row of a frame too, which has no truth value."""
    return {} if values is None else dict(values.items())


def _subject(model: Path) -> str:
    """A name as it is, and a path so that the program takes it for one."""
    if isinstance(model, str) and not model.startswith("-"):
        return model
    return os.path.join(os.curdir, model)


def run(
    model: Path,
    *,
    until: float | None = None,
    seed: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    out: Path | None = None,
    progress: Progress = True,
    check: bool = True,
    program: Path | None = None,
    **options: Any,
) -> Result:
    """Runs one simulation, or replications of it.

    Args:
        model: a shipped model's name, a C++ source, or a config file.
        parameters: the model's, by name.
        out: where to keep the results. By default they last as long as the returned object.
        progress: whether to show it, or a function that is given each report.
        check: if False, a failure that leaves results is a warning, and not a RunError.
        program: the program to run in place of pdesmas, such as one that you have built.
        options: any option of the command line, such as threads=2, replications=10 or force=True.
    """
    if all(options.get(name) is None for name in ("replications", "precision", "measure")):
        options.setdefault("field_files", True)
    flags = option_flags({"until": until, "seed": seed, **options})
    command = [find_program(program), "run", _subject(model), *flags]
    return _call(command + parameter_flags(_as_dict(parameters)), out, progress, check)


def _columns_of(points: pd.DataFrame | Mapping[str, Iterable[Any]]) -> dict[Any, Any]:
    if isinstance(points, pd.DataFrame):
        named = [name for name in points.index.names if name is not None]
        points = points.reset_index(level=named, allow_duplicates=True) if named else points
        if points.columns.has_duplicates:
            raise InputError(f"points has a column twice, among {list(points.columns)}")
    return dict(points.items())


def _write_toml(path: pathlib.Path, head: list[str], axes: Mapping[Any, Any]) -> pathlib.Path:
    lines = head + [toml_line(name, values) for name, values in axes.items()]
    path.write_text("\n".join(lines), encoding="utf-8", errors="surrogateescape")
    return path


def sweep(
    model: Path,
    vary: Mapping[str, Iterable[Any] | Range] | None = None,
    *,
    sampling: str | None = None,
    points: pd.DataFrame | Mapping[str, Iterable[Any]] | Path | None = None,
    until: float | None = None,
    seed: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    out: Path | None = None,
    progress: Progress = True,
    check: bool = True,
    program: Path | None = None,
    **options: Any,
) -> Result:
    """Runs replications at many points, as one job. The other arguments are those of `run`.

    Args:
        vary: values or a Range, by name. Every combination is run.
        sampling: such as "sobol:points=64" or "latin-hypercube:points=50,seed=2". It samples the
            ranges that have no step or count.
        points: a frame, columns by name, or a file, with a row for each point.
        parameters: those that stay fixed. Any that `vary` or a frame names too is left out.
    """
    axes, columns = _as_dict(vary), {}
    with tempfile.TemporaryDirectory(prefix="pdesmas-") as scratch:
        if isinstance(points, (pd.DataFrame, Mapping)):
            columns = _columns_of(points)
            head = [f"relative_to={toml_string(os.getcwd())}", "[points]"]
            points = _write_toml(pathlib.Path(scratch, "points.toml"), head, columns)
        elif points is not None and not isinstance(points, (str, os.PathLike)):
            raise InputError("points must be a frame, a dict of columns or a file's path")
        given = {"until": until, "seed": seed, "sampling": sampling, "points": points, **options}
        if axes:
            given["vary"] = f"@{_write_toml(pathlib.Path(scratch, 'vary.toml'), [], axes)}"
        fixed = {name: value for name, value in _as_dict(parameters).items()
                 if name not in axes and name not in columns}
        command = [find_program(program), "sweep", _subject(model), *option_flags(given)]
        try:
            return _call(command + parameter_flags(fixed), out, progress, check)
        except InputError as error:
            # The user has never seen that file.
            error.args = (re.sub(re.escape(scratch) + r"/points\.toml:\d+", "points", str(error)),)
            raise


def resume(
    folder: Path,
    *,
    progress: Progress = True,
    check: bool = True,
    program: Path | None = None,
    **options: Any,
) -> Result:
    """Goes on with the run or the sweep that had `folder` as its `out`."""
    command = [find_program(program), "resume", str(_folder(folder)), *option_flags(options)]
    return _checked(_execute(command, _folder(folder), progress), check)


def metasim(
    config: Path,
    *,
    throttle: str | Sequence[str] = (),
    parameters: Mapping[str, Any] | None = None,
    out: Path | None = None,
    progress: Progress = True,
    program: Path | None = None,
    **options: Any,
) -> Result:
    """Compares throttles in the meta-simulator. The other arguments are those of `run`.

    Args:
        config: a config file or a trace.
        throttle: one or several, in place of the config's.
        parameters: fields of the config by their paths, such as "agent.1.real_ms.sd".
    """
    command = [find_program(program), "metasim", _subject(config), *option_flags(options)]
    for choice in [throttle] if isinstance(throttle, str) else throttle:
        command += option_flags({"throttle": choice})
    return _call(command + parameter_flags(_as_dict(parameters)), out, progress, check=True)
