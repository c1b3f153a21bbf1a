"""The binary files: jobs, results and dictionaries. docs/formats.md gives their layout."""

from host_tools.formats.dictionary import (
    Dictionary,
    build_dictionary,
    load_dictionary,
    parse_dictionary,
    save_dictionary,
)
from host_tools.formats.envelope import FormatError, kind_of
from host_tools.formats.job import build_job, load_job, parse_job, save_job
from host_tools.formats.result import build_result, load_result, parse_result, save_result

__all__ = [
    "Dictionary",
    "FormatError",
    "build_dictionary",
    "build_job",
    "build_result",
    "kind_of",
    "load_dictionary",
    "load_job",
    "load_result",
    "parse_dictionary",
    "parse_job",
    "parse_result",
    "save_dictionary",
    "save_job",
    "save_result",
]
