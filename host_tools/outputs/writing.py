"""Choosing a format, and writing it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from host_tools.files import OUTPUT_SUFFIXES, StrPath, atomic_write, format_of
from host_tools.outputs import hocr, plain
from host_tools.results import Page

_TEXT_FORMATS = {"text": plain.text, "json": plain.json, "jsonl": plain.json_lines, "hocr": hocr.hocr}


def render(
    pages: Iterable[Page], format: str = "text", originals: Mapping[str, bytes] | None = None
) -> Iterator[bytes]:
    """A document in `text`, `json`, `jsonl`, `hocr` or `pdf`, a piece for each page as it arrives.

    A PDF shows each page's scan, which it takes from `originals[page.source]` or else from that file.
    """
    if format == "pdf":
        from host_tools.outputs.pdf import pdf

        return pdf(pages, originals or {})
    if format not in _TEXT_FORMATS:
        raise ValueError(f"the format must be one of {', '.join(OUTPUT_SUFFIXES)}, not {format!r}")
    return (piece.encode() for piece in _TEXT_FORMATS[format](pages))


def write_pages(
    pages: Iterable[Page],
    path: StrPath,
    format: str | None = None,
    originals: Mapping[str, bytes] | None = None,
) -> None:
    """`render` into a file, whole or not at all. Without `format`, the file's extension chooses."""
    with atomic_write(path) as file:
        file.writelines(render(pages, format or format_of(path), originals))
