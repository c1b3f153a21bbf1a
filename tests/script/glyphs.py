"""Glyphs for the script and rapid tests. The sheet is Noto Sans CJK and Noto Serif CJK (OFL) at 48 pixels."""

import json
from pathlib import Path

import numpy as np
from PIL import Image

from host_tools.cli.main import main

HANGUL = "가고과각곡곽너우뭐한글원어모국닭빨쉬"
HANJA = "大韓民國文字認識漢語東西山川學校研究"
OTHER = "0247AbgRkW?%&(①※@#"
JAMO = "ㅏㅓㅗㅜㄱㄴㄹㅁㅂㅅㅇㅈㅎㅐㅕㅠㅡㅣ"
CELL = 56

_SHEET = ~np.asarray(Image.open(Path(__file__).with_name("glyphs.png")))


def glyph(char, serif=False):
    """The character in the middle of a cell."""
    row, column = divmod((HANGUL + HANJA + OTHER + JAMO).index(char), len(HANGUL))
    top, left = (row + 4 * serif) * CELL, column * CELL
    return _SHEET[top : top + CELL, left : left + CELL]


def strokes(*boxes, side=100):
    """A glyph of filled boxes, each (left, top, right, bottom)."""
    ink = np.zeros((side, side), bool)
    for left, top, right, bottom in boxes:
        ink[top:bottom, left:right] = True
    return ink


def save(ink, path):
    Image.fromarray(~ink).save(path)
    return str(path)


def run_json(capsys, *argv):
    """The exit status, the JSON lines and the messages of a command."""
    status = main([*map(str, argv), "--json"])
    out, err = capsys.readouterr()
    return status, [json.loads(line) for line in out.splitlines()], err
