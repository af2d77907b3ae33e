"""Finds the pdesmas program."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from urllib.parse import unquote, urlparse

from ._errors import Error


def _source_folders() -> Iterator[Path]:
    """Where this package's source may be: here, or where pip installed it from."""
    yield Path(__file__).resolve().parents[1]
    try:
        origin = metadata.distribution("pdesmas").read_text("direct_url.json")
    except metadata.PackageNotFoundError:
        return
    url = urlparse(json.loads(origin or "{}").get("url", ""))
    if url.scheme == "file":
        yield Path(unquote(url.path))


def _installed_with_this_package() -> Iterator[Path]:
    for prefix in Path(__file__).resolve().parents[1:5]:
        if (prefix / "lib/pdesmas/toolchain.toml").is_file():
            yield prefix / "bin/pdesmas"
    for folder in _source_folders():
        if (folder.parent / "pdesmas.h").is_file():
            yield folder.parent / "pdesmas"


def find_program(named: str | os.PathLike[str] | None) -> str:
    """The one that is named, or else the one that came with this package, or the one on PATH."""
    named = named or os.environ.get("PDESMAS_PROGRAM")
    if named:
        path = named if isinstance(named, str) else os.path.abspath(named)
        if found := shutil.which(path):
            return found
        raise Error(f"{path!r} is no program that can be run")
    for candidate in [*map(str, _installed_with_this_package()), "pdesmas"]:
        if found := shutil.which(candidate):
            return found
    raise Error("the pdesmas program was not found; put it on PATH, or name it in PDESMAS_PROGRAM")
