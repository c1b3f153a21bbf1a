"""The evaluation texts, split once into a part for development and a part for final figures."""

from __future__ import annotations

import argparse
import re
import unicodedata
from pathlib import Path

from host_tools import charsets
from host_tools.bench.common import AbsentError, data_path

KINDS = ("novels", "mixed", "law")

_LAST_DEVELOPMENT_NOVEL = 9
_DEVELOPMENT_ARTICLES = 5
_MARKS = re.escape(charsets.JAMO + charsets.CIRCLED + charsets.PUNCTUATION)
_DEBRIS = re.compile(f"[^\\s가-힣一-鿿A-Za-z0-9{_MARKS}]")


def load_text(args: argparse.Namespace, kind: str, final: bool) -> str:
    """Stories, 1931 mixed script or the Constitution, one paragraph a line.

    Development has the stories numbered up to 9 and the first five articles; the rest is final, with all
    of the Constitution. Syllables and Hanja outside KS X 1001 stay in. Kana, foreign signs and the debris
    of wrong encodings, which the transcriptions have here and there, are taken out.
    """
    if kind == "law":
        files = [data_path(args, "text", "constitution.txt")] if final else []
    else:
        files = sorted(data_path(args, "text", kind).glob("[0-9]*.txt"), key=_number)
        early = sum(_number(file) <= _LAST_DEVELOPMENT_NOVEL for file in files)
        split = early if kind == "novels" else _DEVELOPMENT_ARTICLES
        files = files[split:] if final else files[:split]
    paragraphs = [line for file in files for line in _paragraphs(file, kind)]
    if not paragraphs:
        raise AbsentError(f"the data has no {kind} text for {'final figures' if final else 'development'}")
    return "\n".join(paragraphs) + "\n"


def _number(file: Path) -> int:
    return int(re.split(r"\D", file.name)[0])


def _paragraphs(file: Path, kind: str) -> list[str]:
    text = unicodedata.normalize("NFC", file.read_text(encoding="utf-8-sig", errors="replace"))
    if kind == "mixed":  # a catalogue entry stands before the first blank line
        text = text.partition("\n\n")[2]
    text = _DEBRIS.sub("", text.replace("＜", "<").replace("＞", ">"))
    if kind == "novels":  # stored a sentence to a line: narration runs on, and speech stands alone
        text = re.sub(r"(?<![\"'”’])\n(?![\"'“‘])", " ", text)
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]
