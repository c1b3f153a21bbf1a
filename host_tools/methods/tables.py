"""A dictionary's tables, checked for their types before the firmware relies on them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from host_tools.errors import InputError
from host_tools.files import StrPath
from host_tools.formats import load_dictionary


def typed_tables(path: StrPath, method: str, types: Mapping[str, type]) -> dict[str, NDArray[Any]]:
    """The tables of a dictionary file, or an `InputError` if one of `types` is missing or of another type."""
    tables = load_dictionary(path, method).tables
    for name, kind in types.items():
        if name not in tables or tables[name].dtype != kind:
            raise InputError(path, f"it has no table {name!r} of {kind.__name__}")
    return tables
