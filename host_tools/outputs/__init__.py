"""Text, JSON, hOCR and searchable PDF, all from the same `Page` and written a page at a time."""

from host_tools.outputs.plain import page_to_dict
from host_tools.outputs.writing import render, write_pages

__all__ = ["page_to_dict", "render", "write_pages"]
