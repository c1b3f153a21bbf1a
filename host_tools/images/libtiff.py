"""Catch the complaints that libtiff would print on standard error, one for each bad row of a fax."""

from __future__ import annotations

import contextlib
import ctypes
import threading
from collections.abc import Iterator

from PIL import _imaging

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_void_p)
_LOCK = threading.Lock()  # libtiff has one handler for the whole process


@contextlib.contextmanager
def complaints() -> Iterator[set[bytes]]:
    """The kinds of error met meanwhile. Where Pillow hides its libtiff, they are printed instead."""
    heard: set[bytes] = set()
    set_handler = getattr(ctypes.CDLL(_imaging.__file__), "TIFFSetErrorHandler", None)
    if set_handler is None:
        yield heard
        return
    set_handler.argtypes, set_handler.restype = [ctypes.c_void_p], ctypes.c_void_p
    handler = _Handler(lambda _module, message, _arguments: heard.add(message))
    with _LOCK:
        previous = set_handler(handler)
        try:
            yield heard
        finally:
            set_handler(previous)
