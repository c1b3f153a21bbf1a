"""Searchable PDF: the scan, with its text lying invisibly over it.

The PDF libraries at hand keep a whole document in memory and want a typeface with every character.
This writer streams, and needs none.
"""

from host_tools.outputs.pdf.document import pdf as pdf
