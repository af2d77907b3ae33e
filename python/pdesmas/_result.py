"""A folder of results."""

from __future__ import annotations

import html
import json
import math
import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy.typing as npt
import pandas as pd

from ._errors import Error, InputError
from ._tables import read_field, read_header, read_table, with_exact_rows

_NEWEST_FORMAT = 1
_TYPES_OF_RUNS = {
    **dict.fromkeys(["replication", "seed", "committed"], "whole"),
    **dict.fromkeys(["stop_reason", "digest", "failure"], "text"),
}
_TYPES_OF_AGENTS = {"replication": "whole", "time": "real", "id": "whole", "kind": "text"}


def stamp_of(folder: Path) -> tuple[int, int] | None:
    """It changes whenever the program puts results in the folder."""
    try:
        status = (folder / "summary.json").stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


def _read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    try:
        summary = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        hint = "; it can be resumed" if (folder / "checkpoints").is_dir() else ""
        raise InputError(f"{folder} has no results: {path.name}: {error.strerror}{hint}") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if not isinstance(summary, dict) or not isinstance(summary.get("format_version"), int):
        raise InputError(f"{path} is not a summary of pdesmas")
    if summary["format_version"] > _NEWEST_FORMAT:
        raise InputError(f"{path} is of a later release of pdesmas, {summary.get('version')}")
    return summary


def _numbers(values: Mapping[str, float | None]) -> dict[str, float]:
    return {name: math.nan if value is None else value for name, value in values.items()}


def _row_of(point: Mapping[str, Any]) -> dict[str, Any]:
    figures: dict[str, Any] = {"runs": point["runs"], "failed": point["failed"]}
    intervals = _numbers(point["observables_ci95"])
    for name, mean in _numbers(point["observables"]).items():
        column = name + "_" if name in figures else name
        figures.update({column: mean, column + "_ci95": intervals[name]})
    flags = {"true": True, "false": False}
    swept = point.get("point", {}).items()
    return {("param_" + name if name in figures else name): flags.get(value, value)
            for name, value in swept} | figures


class Result:
    """What a run, its replications, a sweep or a meta-simulator experiment has written.

    Each table is read when it is first used. In a notebook, a result shows its report.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self._stamp = stamp_of(self.folder)
        self.summary = _read_summary(self.folder)
        self._is_temporary = False

    @property
    def digest(self) -> str:
        """The hash of the outcome, which is the same on every layout."""
        return str(self._key("digest", "a meta-simulator experiment has none"))

    @property
    def observables(self) -> dict[str, float]:
        """Their final values, or with replications their means. A missing one is NaN."""
        return _numbers(self._key("observables", "a sweep has them in `points`"))

    @cached_property
    def steady_state(self) -> pd.DataFrame:
        """By observable, a run's mean after its warm-up, with its interval by batch means."""
        means = self._key("steady_state", "one run with a warm_up has it; many have `points`")
        frame = pd.DataFrame(list(means.values()), index=pd.Index(means, name="observable"))
        return frame.astype({"mean": float, "ci95": float}) if means else frame

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row for each point, in the order given, with the means over its runs."""
        if "replications" in self.summary:
            return pd.DataFrame([_row_of(self.summary)])
        points = self._key("points", "only a sweep and replications have them")
        frame = pd.DataFrame([_row_of(point) for point in points])
        # The summary has text such as "007" as a number, and results.csv has it as it was.
        for column in self._swept("text"):
            first_runs = self.results[self.results["replication"] == 0]
            frame[frame.columns[column]] = first_runs.iloc[:, column].reset_index(drop=True)
        reals = [frame.columns[column] for column in self._swept("real")]
        return with_exact_rows(frame.astype(dict.fromkeys(reals, float)))

    @cached_property
    def series(self) -> pd.DataFrame:
        """The observables over time, for each run."""
        types = _TYPES_OF_RUNS if "runs" in self.summary else {}
        return self._table_of_points("series.csv", types, "a meta-simulator experiment has none")

    @cached_property
    def results(self) -> pd.DataFrame:
        """A row for each of many runs, or for each throttle and point of the meta-simulator."""
        if "digest" not in self.summary:
            path = self._file("results.csv")
            names = read_header(path)
            swept = dict.fromkeys(names[: names.index("throttle")])
            return read_table(path, {**swept, "throttle": "text", "repetitions": "whole"}, "real")
        return self._table_of_points("results.csv", _TYPES_OF_RUNS, "one run has `observables`")

    @cached_property
    def means(self) -> pd.DataFrame:
        """The mean of many runs, with its interval, for each point, time and observable."""
        types = {"observable": "text", "runs": "whole"}
        return self._table_of_points("means.csv", types, "one run has `series`")

    @cached_property
    def curves(self) -> pd.DataFrame:
        """The cost curves of a meta-simulator experiment."""
        path = self._file("curves.csv", "only a meta-simulator experiment with curves has them")
        return read_table(path, {"name": "text"}, "real")

    @cached_property
    def agents(self) -> pd.DataFrame:
        """The agents that are alive at the end."""
        return self._agents("agents.csv", "only `run` writes agents")

    @cached_property
    def trajectories(self) -> pd.DataFrame:
        """The agents at each multiple of `agents_every`."""
        return self._agents("trajectories.csv", "run with agents_every")

    @cached_property
    def fields(self) -> dict[str, npt.NDArray[Any]]:
        """Each field's final values, by [x, y, z]. Run 0 of many has names like "0/grass"."""
        described = {field["file"]: field for field in self.summary.get("fields", [])}
        arrays = {}
        for path in self._files_in("fields"):
            field = described[path.name]
            name = "/".join([*path.parts[:-1], field["name"]])
            arrays[name] = read_field(self._file(f"fields/{path}"), field["shape"], field["type"])
        return arrays

    @cached_property
    def links(self) -> dict[str, pd.DataFrame]:
        """Each network's final links, if the run had link_files=True."""
        types = self.summary.get("link_columns", {})
        return {str(path.with_suffix("")):
                read_table(self._file(f"links/{path}"), types.get(path.name, {}), None)
                for path in self._files_in("links")}

    def save(self, folder: str | os.PathLike[str]) -> Result:
        """Copies the results to a new folder, and returns that copy."""
        self._file("summary.json")
        if os.path.lexists(folder):
            raise InputError(f"{os.fspath(folder)} exists already")
        return Result(shutil.copytree(self.folder, folder))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy may outlive a temporary folder, as in another process, so it takes the files."""
        if not self._is_temporary:
            return Result, (self.folder,), {"_stamp": self._stamp, "summary": self.summary}
        paths = [path for path in self.folder.rglob("*") if path.is_file()]
        return _unpack, ({path.relative_to(self.folder): path.read_bytes() for path in paths},)

    def __repr__(self) -> str:
        name = self.summary.get("model", self.summary.get("title"))
        return f"<pdesmas.Result of {name!r} in {str(self.folder)!r}>"

    def _repr_html_(self) -> str:
        # The sandbox keeps the page's scripts and styles apart from the notebook's.
        page = html.escape(self._file("report.html").read_text(encoding="utf-8", errors="replace"))
        style = "width: 100%; height: 720px; border: 0; background: white"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'

    def _key(self, key: str, hint: str) -> Any:
        if key not in self.summary:
            raise Error(f"this result has no {key}; {hint}")
        return self.summary[key]

    def _file(self, name: str, hint: str = "the file is gone") -> Path:
        if stamp_of(self.folder) != self._stamp:
            raise Error(f"the results in {self.folder} have been replaced or removed since")
        if not (self.folder / name).is_file() or name not in self.summary.get("files", [name]):
            raise Error(f"this result has no {name}; {hint}")
        return self.folder / name

    def _files_in(self, folder: str) -> list[Path]:
        names = self.summary.get("files", [])
        return [Path(name).relative_to(folder) for name in names if name.startswith(folder + "/")]

    def _table_of_points(self, name: str, types: Mapping[str, str], hint: str) -> pd.DataFrame:
        path = self._file(name, hint)
        swept = read_header(path)[: len(self.summary.get("swept", []))]
        known = {swept[column]: of for of in ("text", "real") for column in self._swept(of)}
        return read_table(path, {**types, **dict.fromkeys(swept), **known}, "real")

    def _swept(self, type_name: str) -> list[int]:
        """The places of the swept names that have this type."""
        names = self.summary.get("swept_" + type_name, [])
        return [i for i, name in enumerate(self.summary.get("swept", [])) if name in names]

    def _agents(self, name: str, hint: str) -> pd.DataFrame:
        types = _TYPES_OF_AGENTS | self.summary.get("agent_columns", {})
        return read_table(self._file(name, hint), types, None)


def _remove_if_owner(folder: Path, owner: int) -> None:
    # A forked process has a copy of each result, and must leave the folder alone.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def make_temporary(result: Result) -> Result:
    """Its folder is then removed along with it."""
    result._is_temporary = True
    weakref.finalize(result, _remove_if_owner, result.folder, os.getpid())
    return result


def _unpack(files: Mapping[Path, bytes]) -> Result:
    folder = Path(tempfile.mkdtemp(prefix="pdesmas-"))
    for name, contents in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(contents)
    return make_temporary(Result(folder))


def load(folder: str | os.PathLike[str]) -> Result:
    """The results that a command has written to `folder`."""
    return Result(folder)
