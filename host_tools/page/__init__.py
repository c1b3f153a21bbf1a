"""From a scan to clean lines of text in reading order: `lay_out(prepare(scan))`."""

from host_tools.page.layout import Direction, Layout, lay_out
from host_tools.page.lines import TextLine
from host_tools.page.sheet import Sheet, prepare, sample_glyphs

__all__ = ["Direction", "Layout", "Sheet", "TextLine", "lay_out", "prepare", "sample_glyphs"]
