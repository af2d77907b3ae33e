"""Reads the program's CSV files with no loss: every number is the one that was written."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

# The mark that keeps a spreadsheet from taking text for a formula.
_FORMULA_MARK = "^'(?='*(?:[\t\r]|[ \t\n\v\f\r\u00a0]*[-=+@]))"
_WHOLE = re.compile(r"-?\d+")
_LARGEST_SIGNED = 2**63 - 1
_LARGEST_IN_A_FLOAT = 2**53


def read_header(path: Path) -> list[str]:
    with open(path, newline="", encoding="utf-8", errors="replace") as file:
        cells = next(csv.reader(file), [])
    names: list[str] = []
    for cell in cells:
        name = re.sub(_FORMULA_MARK, "", cell)
        while name in names:
            name += "_"
        names.append(name)
    return names


def _read(path: Path, **options: Any) -> pd.DataFrame:
    frame: pd.DataFrame = pd.read_csv(
        path,
        float_precision="round_trip",
        keep_default_na=False,
        index_col=False,
        low_memory=False,
        encoding_errors="replace",
        **options,
    )
    return frame


def _whole_numbers(cells: Sequence[str]) -> Any:
    """pandas would read them as floats if any is missing. None unless all are whole."""
    if not all(cell == "" or (_WHOLE.fullmatch(cell) and cell != "-0") for cell in cells):
        return None
    values = [int(cell) if cell else 0 for cell in cells]
    if min(values, default=0) < -(2**63) or max(values, default=0) >= 2**64:
        return None
    if max(values, default=0) > _LARGEST_SIGNED and min(values) < 0:
        return np.array([int(cell) if cell else None for cell in cells], dtype=object)
    numbers = np.array(values, np.uint64 if max(values, default=0) > _LARGEST_SIGNED else np.int64)
    missing = np.array([cell == "" for cell in cells], dtype=bool)
    return pd.arrays.IntegerArray(numbers, missing) if missing.any() else numbers


def with_exact_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """pandas gives all cells of a row one type. Where that is a float, large ids become objects."""
    if frame.empty or frame.iloc[0].dtype.kind != "f":
        return frame
    large = [name for name, column in frame.items() if column.dtype.kind in "iu"
             and ((column > _LARGEST_IN_A_FLOAT) | (column < -_LARGEST_IN_A_FLOAT)).any()]
    return frame.astype(dict.fromkeys(large, object))


def read_table(path: Path, types: Mapping[str, str | None], default: str | None) -> pd.DataFrame:
    """A type is "bool", "whole", "real", "text", or None to go by the cells."""
    names = read_header(path)
    types = {name: types.get(name, default) for name in names}
    frame = _read(
        path,
        header=0,
        names=names,
        dtype={name: str if of == "text" else float for name, of in types.items()
               if of in ("text", "real")},
        na_values={name: [""] if of == "text" else ["", "nan", "-nan", "NaN"]
                   for name, of in types.items()},
    )
    inexact = [name for name, of in types.items()
               if of in ("whole", None) and frame[name].dtype.kind not in "iub"]
    if inexact:
        cells = _read(path, header=0, names=names, usecols=inexact, dtype=str)
        for name in inexact:
            if (numbers := _whole_numbers(cells[name].tolist())) is not None:
                frame[name] = numbers
    for name, of in types.items():
        if of == "bool":
            frame[name] = frame[name].astype("boolean" if frame[name].isna().any() else "bool")
        elif frame[name].dtype.kind == "O":
            frame[name] = frame[name].replace(_FORMULA_MARK, "", regex=True)
    return with_exact_rows(frame)


def read_field(path: Path, shape: Sequence[int], type_name: str) -> npt.NDArray[Any]:
    """An array that is indexed as the model's field is, by [x], [x, y] or [x, y, z]."""
    values: npt.NDArray[Any]
    if type_name == "real":
        values = np.loadtxt(path, delimiter=",", dtype=float)
    else:
        # Some versions of NumPy wrap a number that does not fit the type, with no error.
        is_signed = b"-" in path.read_bytes()
        values = np.loadtxt(path, delimiter=",", dtype=np.int64 if is_signed else np.uint64)
        values = values.astype(np.int64) if int(values.max()) <= _LARGEST_SIGNED else values
    values = values.astype(bool) if type_name == "bool" else values
    values = values.reshape(tuple(reversed(shape))).T
    # The file has the highest y first, as a map does.
    return np.ascontiguousarray(np.flip(values, axis=1) if len(shape) > 1 else values)
