"""Python's values, as the program's flags and as TOML."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ._errors import InputError

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Range:
    """The values from `start` to `end`, which is included.

    They are `step` apart, or there are `count` of them. With neither, the range is sampled. With
    `log`, they are spread evenly on a logarithmic scale.
    """

    start: float
    end: float
    _: KW_ONLY
    step: float | None = None
    count: int | None = None
    log: bool = False


def text_of(name: str, value: object) -> str:
    """A float has all the digits that it needs to read back the same."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, (str, os.PathLike)) and "\0" not in os.fsdecode(value):
        return os.fsdecode(value)
    raise InputError(f"{name} must be a number, a string, a bool or a path, not {value!r}")


def option_flags(options: Mapping[str, object]) -> list[str]:
    """Leaves out the options that are None, and the switches that are off."""
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if name == "balancing" and isinstance(value, (bool, np.bool_)):
            flags.append(f"{flag}={'on' if value else 'off'}")
        elif isinstance(value, (bool, np.bool_)):
            flags += [flag] if value else []
        elif name == "measure" and isinstance(value, (list, tuple)):
            flags.append(f"{flag}={','.join(text_of(name, item) for item in value)}")
        elif value is not None:
            flags.append(f"{flag}={text_of(name, value)}")
    return flags


def parameter_flags(parameters: Mapping[str, object]) -> list[str]:
    return [f"--set={name}={text_of(name, value)}" for name, value in parameters.items()]


def toml_string(text: str) -> str:
    # JSON's escapes are TOML's, except that it leaves DEL as it is.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_value(name: str, value: object) -> str:
    text = text_of(name, value)
    return toml_string(text) if isinstance(value, (str, os.PathLike)) else text


def toml_line(name: object, values: Iterable[object] | Range) -> str:
    """A line of [sweep] or [points]."""
    if not isinstance(name, str):
        raise InputError(f"what is swept needs a parameter's name, not {name!r}")
    if isinstance(values, Range):
        keys: dict[str, Any] = {"from": values.start, "to": values.end, "log": values.log}
        keys.update(step=values.step, count=values.count)
        given = [f"{key}={toml_value(name, of)}" for key, of in keys.items() if of is not None]
        return f"{toml_string(name)}={{{','.join(given)}}}"
    if isinstance(values, (str, bytes, Mapping)) or not isinstance(values, Iterable):
        raise InputError(f"the sweep over {name!r} needs a list of values or a Range")
    # A set has no order, and the same call must give the same points.
    items = sorted(values) if isinstance(values, (set, frozenset)) else values
    return f"{toml_string(name)}=[{','.join(toml_value(name, item) for item in items)}]"
