"""Open a file by its content, whatever its name, and hand out its pages one at a time."""

from __future__ import annotations

import contextlib
import io
import os
from collections.abc import Iterator
from typing import BinaryIO, Protocol

from host_tools.errors import InputError
from host_tools.files import cause_of, locate
from host_tools.images.raster import RasterFile
from host_tools.images.scan import MAX_PAGES, Scan


class Pages(Protocol):
    def __len__(self) -> int: ...
    def page(self, index: int) -> Scan: ...
    def close(self) -> None: ...


def load_pages(path: str | os.PathLike[str], data: bytes | None = None) -> Iterator[Scan]:
    """Every page of a file, each decoded when it is asked for.

    With `data`, those bytes are the file and `path` only names it. Raises `InputError` for a bad file.
    """
    with open_pages(os.fspath(path), data) as pages:
        for index in range(len(pages)):
            yield pages.page(index)


def load_page(path: str | os.PathLike[str], index: int = 0, data: bytes | None = None) -> Scan:
    """One page of a file, counted from 0; `data` as for `load_pages`."""
    with open_pages(os.fspath(path), data) as pages:
        if not 0 <= index < len(pages):
            raise InputError(path, f"there is no page {index + 1}: the file has {len(pages)}")
        return pages.page(index)


@contextlib.contextmanager
def open_pages(source: str, data: bytes | None) -> Iterator[Pages]:
    """An open file, for many of its pages: opening walks a TIFF from end to end."""
    with contextlib.ExitStack() as stack:
        try:
            file: BinaryIO = (
                io.BytesIO(data) if data is not None else stack.enter_context(locate(source).open("rb"))
            )
            if not file.seekable():
                file = io.BytesIO(file.read())
            head = file.read(1024)
            file.seek(0)
        except OSError as error:
            raise InputError(source, cause_of(error)) from error
        if not head:
            raise InputError(source, "the file is empty")
        pages: Pages
        if head.lstrip(b"\xef\xbb\xbf\0\t\r\n ").startswith(b"%PDF-"):
            from host_tools.images.pdf import PdfFile  # PDFium takes a while to load

            pages = PdfFile(file, source)
        else:
            pages = RasterFile(file, source)
        stack.callback(pages.close)
        if not len(pages):
            raise InputError(source, "the file has no pages")
        if len(pages) > MAX_PAGES:
            raise InputError(source, f"the file is past the limit of {MAX_PAGES:,} pages")
        yield pages
