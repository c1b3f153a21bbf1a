"""The web page of `hanboard inspect`: one file, with its style, script, scan and data inside."""

from host_tools.inspector.document import glyph_job as glyph_job
from host_tools.inspector.document import inspection as inspection
