"""Text, JSON, hOCR and searchable PDF, all from the same `Page` and written a page at a time."""

from host_tools.outputs.plain import page_to_dict as page_to_dict
from host_tools.outputs.writing import render as render
from host_tools.outputs.writing import write_pages as write_pages
