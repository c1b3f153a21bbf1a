"""Size and speed on an iCE40 HX8K, from Yosys and nextpnr."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from typing import NamedTuple

from board_model.export import verilog
from board_model.tools import command, run_tool

HX8K_LUTS, HX8K_RAMS = 7680, 32


class Fit(NamedTuple):
    luts: int
    flip_flops: int
    rams: int
    megahertz: float | None
    """After placing and routing; None if the design is too large for the chip."""


def synthesise(core: str = "row", seed: int = 1) -> Fit:
    """Map the whole board with this core, then place and route it with free pins."""
    command("nextpnr-ice40")  # better missed now than after Yosys
    with tempfile.TemporaryDirectory(prefix="hanboard-") as name:
        folder = Path(name)
        (folder / "board.v").write_text(verilog(core), encoding="utf-8")
        script = (
            "read_verilog board.v; synth_ice40 -top hanboard -json board.json; tee -o cells.json stat -json"
        )
        run_tool("yosys", ["-q", "-p", script], folder)
        cells = json.loads((folder / "cells.json").read_bytes())["design"]["num_cells_by_type"]
        luts, flip_flops, rams = (
            sum(count for cell, count in cells.items() if cell.startswith(kind))
            for kind in ("SB_LUT4", "SB_DFF", "SB_RAM")
        )
        if max(luts, flip_flops) > HX8K_LUTS or rams > HX8K_RAMS:
            return Fit(luts, flip_flops, rams, None)
        options = f"-q --hx8k --package ct256 --json board.json --report report.json --seed {seed}"
        run_tool("nextpnr-ice40", options.split(), folder)
        (clock,) = json.loads((folder / "report.json").read_bytes())["fmax"].values()
        return Fit(luts, flip_flops, rams, clock["achieved"])
