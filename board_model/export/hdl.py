"""The RTL as one file of Verilog or VHDL, through MyHDL's converter."""

from __future__ import annotations

import re
import tempfile
import warnings
from pathlib import Path

from board_model.decode import core_named
from board_model.pc import check_base
from firmware.board.registers import BASE

_SENSITIVITY = re.compile(r"(always @\(|: process \()([^)]*)")
_MEMORIES = re.compile(r"^reg \[\d+:0\] \w+_(results|left|right|memory) \[0:\d+-1\];", re.MULTILINE)


def verilog(core: str = "row", base: int = BASE) -> str:
    """Module `hanboard`, in Verilog-2001."""
    (text,) = _convert("Verilog", core, base)
    # No core uses what it reads from a word in the clock that writes it; Yosys then needs no bypass logic.
    text = _MEMORIES.sub(r"(* no_rw_check *) \g<0>", text[text.index("`timescale") :])
    return _banner("//", core, base) + text


def vhdl(core: str = "row", base: int = BASE) -> str:
    """Entity `hanboard`, in VHDL-2008, after the support package that MyHDL's output needs."""
    texts = _convert("VHDL", core, base)
    return _banner("--", core, base) + "".join(text[text.index("library ") :] for text in texts)


def _banner(comment: str, core: str, base: int) -> str:
    return f"{comment} Made by hanboard export: the {core} core, at {base:05X}h. Do not edit.\n\n"


def _convert(language: str, core: str, base: int) -> list[str]:
    """The files that the converter writes, the design last."""
    from myhdl import toVerilog, toVHDL

    from board_model.boards.simulation import Design
    from board_model.rtl.top import hanboard

    core_named(core)
    check_base(base)
    design = Design(hanboard, core, base)
    with tempfile.TemporaryDirectory() as folder, design.listed(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*not read: registers_run_passes")  # the node core makes one pass
        converter = toVerilog if language == "Verilog" else toVHDL
        settings = {"name": "hanboard", "directory": folder, "initial_values": True}
        theirs = {name: getattr(converter, name) for name in settings}  # the converter is one shared object
        try:
            for name, value in settings.items():
                setattr(converter, name, value)
            converter(design.block)
        finally:
            for name, value in theirs.items():
                setattr(converter, name, value)
        paths = [*Path(folder).glob("pck_*"), *Path(folder).glob("hanboard.*")]
        return [_SENSITIVITY.sub(_in_order, path.read_text(encoding="utf-8")) for path in paths]


def _in_order(signals: re.Match[str]) -> str:
    """MyHDL takes a sensitivity list from a set, whose order differs from one Python process to the next."""
    return signals[1] + ", ".join(sorted(signals[2].split(", ")))
