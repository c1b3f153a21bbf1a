"""The board for other tools: Verilog, VHDL, a C header and the manual's register page. None holds a date."""

from board_model.export.hdl import verilog, vhdl
from board_model.export.header import header
from board_model.export.manual import register_page

__all__ = ["header", "register_page", "verilog", "vhdl"]
