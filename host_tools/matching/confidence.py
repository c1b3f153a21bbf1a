"""How likely an answer is to be right."""

from __future__ import annotations

from host_tools.matching.exact import CERTAIN

REJECT = 160
"""A glyph further than this from every prototype is no character that the dictionary has."""

_TRUSTED = 90
"""Up to this distance, an answer is as good as its lead over the others says."""


def confidence(share: int, distance: int, doubt: int = -1000) -> int:
    """Thousandths, from a candidate's Q16 share, its distance, and the log-odds of no character at all."""
    nearness = min(max(REJECT + 30 - distance, 0), REJECT + 30 - _TRUSTED)
    wholeness = min(max(128 - doubt, 16), 128)
    return 999 * share * nearness * wholeness // (CERTAIN * (REJECT + 30 - _TRUSTED) * 128)
