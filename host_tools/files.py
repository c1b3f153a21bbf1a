"""Reading and writing files as users have them: any Korean encoding, NFC or NFD names, no half a file."""

from __future__ import annotations

import codecs
import contextlib
import json
import os
import re
import stat
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from host_tools.errors import InputError

__all__: list[str] = []

StrPath: TypeAlias = str | os.PathLike[str]

MAX_TEXT_BYTES = 64 << 20
MAX_IMAGE_BYTES = 1 << 30
"""Of an image file that has to be held in memory: one from a pipe, or one sent to another computer."""

OUTPUT_SUFFIXES = {"text": ".txt", "json": ".json", "jsonl": ".jsonl", "hocr": ".hocr", "pdf": ".pdf"}

_IMAGE_NAME = re.compile(r"\.(png|jpe?g|jpe|jfif|jp2|tiff?|bmp|dib|pcx|dcx|p[bgpn]m|gif|webp|pdf)$", re.I)

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def cause_of(error: OSError) -> str:
    """The system's reason, worded to follow a file's name."""
    reason = error.strerror or str(error)
    return reason[:1].lower() + reason[1:]


def locate(path: StrPath) -> Path:
    """The path as it is on disk, where each part may be in NFC or NFD whichever way it was typed."""
    given = Path(path)
    if str(given).isascii() or os.path.lexists(given) or given.parent == given:
        return given
    parent = locate(given.parent)
    text = given.name.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    forms = [unicodedata.normalize(form, text) for form in ("NFC", "NFD")]
    # Under a locale that is not UTF-8, the disk's names may still be.
    for name in (
        given.name,
        *forms,
        *(os.fsdecode(form.encode("utf-8", "surrogateescape")) for form in forms),
    ):
        if os.path.lexists(parent / name):
            return parent / name
    return parent / given.name


def list_folder(folder: str) -> list[str]:
    """The images in a folder and below it, by their extensions, with page 2 before page 10.

    Hidden files are passed over, and links to folders are not followed.
    """
    if not folder:  # an unset variable in a script, which would otherwise stand for the current folder
        raise InputError('""', "an empty name")
    try:
        found = list(_walk(folder))
    except OSError as error:
        raise InputError(error.filename or folder, cause_of(error)) from None
    if not found:
        raise InputError(folder, "a folder with no images in it")
    return found


def _walk(folder: str) -> Iterator[str]:
    with os.scandir(locate(folder)) as listing:
        entries = sorted((entry for entry in listing if entry.name[0] != "."), key=_natural_order)
    for entry in entries:
        path = os.path.join(folder, entry.name)  # noqa: PTH118 (keeps the folder as it was given)
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(path)
        elif _IMAGE_NAME.search(entry.name) and not entry.is_dir():
            yield path


def _natural_order(entry: os.DirEntry[str]) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", unicodedata.normalize("NFC", entry.name).casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], entry.name


def read_bytes(path: StrPath, limit: int) -> bytes:
    """A whole file or pipe of at most `limit` bytes."""
    try:
        with locate(path).open("rb") as file:
            return read_stream(file, os.fspath(path), limit)
    except OSError as error:
        raise InputError(path, cause_of(error)) from None


def read_stream(file: BinaryIO, name: str, limit: int) -> bytes:
    """The rest of an open file, refused as soon as it passes `limit` bytes."""
    blocks, size = [], 0
    while block := file.read(8 << 20):
        blocks.append(block)
        size += len(block)
        if size > limit:
            raise InputError(name, f"larger than the limit of {limit >> 20} MiB")
    return b"".join(blocks)


def read_text(path: StrPath) -> str:
    """A text file in UTF-8, UTF-16 or CP949, with or without a mark, as NFC with \\n line ends."""
    text = decode(read_bytes(path, MAX_TEXT_BYTES))
    if text is None:
        raise InputError(path, "not text in UTF-8, UTF-16 or CP949")
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS editors
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def decode(data: bytes) -> str | None:
    """The text that the bytes hold, or None if they hold none."""
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    if marked:
        return _try(data, marked[0])
    if (text := _try(data, "utf-8")) is not None:
        return text
    # Without a mark, more than one encoding may fit: the right one gives the most everyday characters.
    readings = [text for name in ("cp949", "utf-16-le", "utf-16-be") if (text := _try(data, name))]
    best = max(readings, key=_everyday_share, default=None)
    return best if best and _everyday_share(best) > 0.6 else None


def _try(data: bytes, encoding: str) -> str | None:
    try:
        text = data.decode(encoding)
    except UnicodeError:
        return None
    return None if "\0" in text else text


def _everyday_share(text: str) -> float:
    """The share of characters that are ASCII or in KS X 1001, with Hanja counted a little lower."""
    sample = unicodedata.normalize("NFC", text[:4096])
    score = 0.0
    for char in sample:
        if char.isascii():
            score += char.isprintable() or char.isspace()
        elif len(code := char.encode("cp949", "ignore")) == 2:
            score += 0.61 if min(code) < 0xA1 else 0.9 if code[0] >= 0xCA else 1
    return score / len(sample)


def format_of(path: StrPath) -> str:
    """The output format that a file's extension asks for; text if it asks for none."""
    formats = {suffix: name for name, suffix in OUTPUT_SUFFIXES.items()} | {".html": "hocr"}
    return formats.get(Path(path).suffix.lower(), "text")


def printable(text: str) -> str:
    """Text or a file's name, with its undecoded bytes decoded and nothing that XML forbids."""
    if re.search("[\udc80-\udcff]", text):
        text = decode(text.encode("utf-8", "surrogateescape")) or text
    return re.sub("[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def to_json(value: object) -> str:
    """One line of JSON that is valid UTF-8, even with a file's name that the locale could not decode."""
    text = json.dumps(value, ensure_ascii=False, default=_plain)
    mended = text.encode("utf-8", "surrogateescape").decode("utf-8", "surrogateescape")
    return mended.encode("utf-8", "backslashreplace").decode()


def _plain(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value.tolist()


@contextlib.contextmanager
def atomic_write(path: StrPath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only once it is whole and on the disk.

    An older file keeps its contents on any failure, and hands on its permissions. A link is written
    through, and a pipe, a device or an open stream such as /dev/stdout is written directly.
    """
    target = locate(path)
    try:
        is_stream = target.as_posix().startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))
        if is_stream or (target.exists() and not target.is_file()):
            with target.open("ab" if is_stream else "wb") as file:
                yield file
        else:
            with _replacing(Path(os.path.realpath(target))) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.filename and not _is_part(error.filename) and Path(error.filename) != target:
            raise  # about some other file that the caller was using
        raise InputError(path, f"cannot be written: {cause_of(error)}") from None


def _is_part(name: str) -> bool:
    return Path(name).match(".hanboard-*.part")


@contextlib.contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    part = target.with_name(f".hanboard-{os.urandom(6).hex()}.part")
    try:
        with part.open("xb") as file:
            with contextlib.suppress(OSError):  # no older file, or a disk without permissions
                part.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        part.replace(target)
    finally:
        with contextlib.suppress(OSError):
            part.unlink()
