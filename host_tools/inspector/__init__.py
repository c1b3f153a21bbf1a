"""The web page of `hanboard inspect`: one file, with its style, script, scan and data inside."""

from host_tools.inspector.document import glyph_job, inspection

__all__ = ["glyph_job", "inspection"]
