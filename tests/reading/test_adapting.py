import numpy as np
import pytest

from host_tools.reading.adapting import doubt_narrow
from host_tools.reading.decoding import Choice
from host_tools.reading.lattice import Edge

CHARS = "소1고l가A"


@pytest.mark.parametrize(("widths", "doubted"), [((36, 21, 35), [1]), ((23, 21, 22), []), ((21,), [])])
def test_a_syllable_is_doubted_only_if_it_is_narrow_for_its_own_line(widths, doubted):
    def line(widths):
        edges = [Edge((0, 0), None, np.ones((30, width), bool), classes=[*range(6)]) for width in widths]
        return [Choice(edge, 0, 0, 0) for edge in edges]

    costs = doubt_narrow([line((40, 40)), line(widths)], CHARS)[2:]
    assert np.flatnonzero(costs.any(axis=1)).tolist() == doubted
    assert all((costs[row] > 0).tolist() == [char in "소고가" for char in CHARS] for row in doubted)
