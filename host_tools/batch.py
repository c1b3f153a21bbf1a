"""Reading many pages, here or on any `concurrent.futures` executor, in order and in flat memory."""

from __future__ import annotations

import contextlib
import dataclasses
import operator
import os
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from board_model import BoardError
from host_tools.errors import HanboardError, InputError
from host_tools.files import MAX_IMAGE_BYTES, StrPath, list_folder, locate, read_bytes
from host_tools.formats.envelope import MAX_FILE_BYTES
from host_tools.images import Scan, load_page, open_pages
from host_tools.reading.reader import Reader
from host_tools.results import Page
from host_tools.workers import ProcessWorkers, core_count

Source: TypeAlias = StrPath | tuple[str, bytes]
"""A file or a folder, or a name and the bytes of a file."""

Outcome: TypeAlias = Page | InputError
Progress: TypeAlias = Callable[[int, int], object]

_FORESEEN = (HanboardError, BoardError)
_SAME_DISK = (ThreadPoolExecutor, ProcessPoolExecutor, ProcessWorkers)
_SIMULATOR = threading.Lock()  # a process can hold only one MyHDL simulation


class _Place(NamedTuple):
    """Where a worker finds a page: at `path`, or in `data`."""

    source: str
    number: int
    path: str
    data: bytes | None


_Task: TypeAlias = _Place | Scan


def read_many(
    sources: Iterable[Source] | StrPath,
    executor: Executor | None = None,
    *,
    look_ahead: int | None = None,
    progress: Progress | None = None,
    glyph_progress: Progress | None = None,
    **options: Any,
) -> Generator[Outcome, None, None]:
    """Yield every page of every source in order; a file or page that fails is an `InputError` in its place.

    `options` are those of `Reader`. With an executor, each page is one task, and at most `look_ahead` are
    under way (by default two for each core here). Thread and process pools open the files themselves;
    any other executor is sent the pages and the dictionary, so its workers need no shared disk.

    `progress` gets (pages done, pages known), where a file not yet opened counts as one page.
    `glyph_progress` gets (glyphs done, glyphs) of each page, when there is no executor.
    """
    if look_ahead is not None and look_ahead < 1:
        raise ValueError(f"look_ahead must be at least 1, not {look_ahead}")
    if isinstance(sources, str | os.PathLike):
        sources = [sources]
    plan = _Plan(sources, executor)
    if executor is None:
        outcomes = _read_here(plan, options, glyph_progress)
    else:
        with Reader(**{**options, "board": "none"}):
            pass  # a wrong option or dictionary fails once, and here
        if plan.send and options.get("dictionary"):
            options["dictionary"] = read_bytes(options["dictionary"], MAX_FILE_BYTES)
        outcomes = _read_on(executor, plan, options, look_ahead or 2 * core_count())
    with contextlib.closing(outcomes):
        for done, outcome in enumerate(outcomes, 1):
            yield outcome
            if progress:
                progress(done, plan.known)


class _Plan:
    """The tasks of a batch. A file is opened only when its turn is near."""

    def __init__(self, sources: Iterable[Source], executor: Executor | None) -> None:
        self._workers_open = isinstance(executor, _SAME_DISK)
        self.send = executor is not None and not self._workers_open
        self.known = 0
        self._sources = sources

    def __iter__(self) -> Iterator[_Task | InputError]:
        return self._expand(self._sources)

    def _expand(self, sources: Iterable[Source]) -> Iterator[_Task | InputError]:
        promised = operator.length_hint(sources)
        self.known += promised
        for place, source in enumerate(sources):
            self.known += place >= promised
            name, data = source if isinstance(source, tuple) else (os.fspath(source), None)
            try:
                if data is None and os.path.isdir(locate(name)):  # noqa: PTH112 (never raises)
                    files = list_folder(name)
                    self.known -= 1
                    yield from self._expand(files)
                else:
                    yield from self._pages(name, data)
            except Exception as error:
                yield _blame(name, None, error)

    def _pages(self, name: str, data: bytes | None) -> Iterator[_Task | InputError]:
        if data is None and not os.path.isfile(locate(name)):  # noqa: PTH113 (a pipe can be read only once)
            data = read_bytes(name, MAX_IMAGE_BYTES)
        with open_pages(name, data) as pages:
            count = len(pages)
            self.known += count - 1
            if count > 1 and (data is not None or not self._workers_open):  # no book is sent with each page
                for number in range(count):
                    try:
                        yield pages.page(number)
                    except Exception as error:
                        yield _blame(name, number, error)
                return
        if self.send and data is None:
            data = read_bytes(name, MAX_IMAGE_BYTES)
        for number in range(count):
            yield _Place(name, number, os.fspath(locate(name).absolute()), data)


def _load(task: _Task) -> Scan:
    if isinstance(task, Scan):
        return task
    return dataclasses.replace(load_page(task.path, task.number, task.data), source=task.source)


def _blame(source: str, number: int | None, error: BaseException) -> InputError:
    """Any failure on one page, as that page's error."""
    if isinstance(error, InputError):
        return InputError(source, error.cause)
    if isinstance(error, MemoryError):
        cause = "out of memory"
    else:
        cause = str(error) if isinstance(error, _FORESEEN) else f"{type(error).__name__}: {error}"
    return InputError(source, cause if number is None else f"page {number + 1}: {cause}")


def _blame_task(task: _Task, error: BaseException) -> InputError:
    return _blame(task.source, task.index if isinstance(task, Scan) else task.number, error)


def _read(reader: Reader, task: _Task, progress: Progress | None = None) -> Outcome:
    try:
        return reader.read(_load(task), progress)
    except BrokenPipeError:
        raise
    except Exception as error:  # whatever one page does, the batch goes on
        return _blame_task(task, error)


def _read_here(
    plan: _Plan, options: dict[str, Any], progress: Progress | None
) -> Generator[Outcome, None, None]:
    with Reader(**options) as reader:
        for task in plan:
            yield task if isinstance(task, InputError) else _read(reader, task, progress)


def read_page(task: _Task, options: dict[str, Any]) -> Outcome:
    """A worker's part. It keeps no state, so any worker can take any page."""
    with contextlib.ExitStack() as stack:
        if isinstance(options.get("dictionary"), bytes):
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), "sent.dict")
            copy.write_bytes(options["dictionary"])
            options = {**options, "dictionary": copy}
        if options.get("board") == "myhdl":
            stack.enter_context(_SIMULATOR)
        return _read(stack.enter_context(Reader(**options)), task)


def _read_on(
    executor: Executor, plan: _Plan, options: dict[str, Any], look_ahead: int
) -> Generator[Outcome, None, None]:
    def submit(task: _Task | InputError) -> Future[Outcome]:
        future: Future[Outcome] = Future()
        if isinstance(task, InputError):
            future.set_result(task)
            return future
        try:
            return executor.submit(read_page, task, options)
        except RuntimeError as error:  # the pool is broken or shut
            future.set_exception(error)
            return future

    def second_try(task: _Task | InputError, future: Future[Outcome]) -> Outcome:
        if future.exception():
            future = submit(task)
        error = future.exception()
        if error and not isinstance(error, _FORESEEN) and not isinstance(task, InputError):
            return _blame_task(task, HanboardError(f"its worker failed ({type(error).__name__}: {error})"))
        return future.result()

    tasks = iter(plan)
    pending: deque[tuple[_Task | InputError, Future[Outcome]]] = deque()
    try:
        while True:
            while len(pending) < look_ahead and (task := next(tasks, None)) is not None:
                pending.append((task, submit(task)))
            if not pending:
                return
            if not pending[0][1].exception():
                yield pending.popleft()[1].result()
                continue
            # A worker that dies takes other pages down with its own: each is tried again, alone.
            for _, future in pending:
                future.exception()
            while pending:
                yield second_try(*pending.popleft())
    finally:
        for _, future in pending:
            future.cancel()
