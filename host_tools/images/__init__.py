"""Image files as people save them, turned into upright grey pages and single glyphs."""

from host_tools.images.glyph import load_glyph
from host_tools.images.loading import count_pages, load_page, load_pages
from host_tools.images.scan import MAX_PAGES, MAX_PIXELS, Scan

__all__ = ["MAX_PAGES", "MAX_PIXELS", "Scan", "count_pages", "load_glyph", "load_page", "load_pages"]
