"""From a scan to clean lines of text in reading order: `lay_out(prepare(scan))`."""

from host_tools.page.layout import Direction as Direction
from host_tools.page.layout import Layout as Layout
from host_tools.page.layout import lay_out as lay_out
from host_tools.page.lines import TextLine as TextLine
from host_tools.page.sheet import Sheet as Sheet
from host_tools.page.sheet import prepare as prepare
from host_tools.page.sheet import sample_glyphs as sample_glyphs
