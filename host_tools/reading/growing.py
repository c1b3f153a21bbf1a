"""Which spans go to the board.

Trying every span would send a dozen glyphs for each character, so a lattice grows in rounds, each only around
what those before could not settle:

1. the likeliest cut by size alone;
2. every span between gaps;
3. the likeliest spans between seams, as syllables and as Latin letters;
4. more of those, and the fewer the less of the line looks like writing.

A line whose size was misjudged starts again.
"""

from __future__ import annotations

import numpy as np

from host_tools import charsets
from host_tools.matching.exact import NAT
from host_tools.reading.arrays import Flags, Ints, quantiles, totals
from host_tools.reading.cutting import Cuts, Edges, sides
from host_tools.reading.lattice import Lattice
from host_tools.reading.measuring import measure_again, measure_pitch
from host_tools.reading.paths import Paths
from host_tools.reading.recognising import NEAR
from host_tools.reading.seams import find_seams

_SURE, _DOUBTED = -3 * NAT, 100
"""A cut is in doubt past these odds of being no character, or past this distance."""
_POOR, _UNEASY = 3 * NAT, 20
"""An edge with a toll over the first is likelier wrong than right; one under the second is seldom wrong."""
_MARGINS = 30, 100, 130
"""How far from the likeliest a span between seams may be: in the third round; and in the fourth, in a
column and in a level line."""
_FEWEST, _MOST = 12, 40
"""Such spans for each cell of a line that is all poor, and of one that is all sound."""
_SOUND, _HOPELESS = 2 * NAT, 10
"""An edge with a lower toll is sound. A line of some length is given up if a smaller percentage of it is."""
_LONG = 3
_LETTERED = 100
"""What a span pays, in 64ths of a character, for a gap that has letters on both sides."""
_GUESS, _GAPS, _SEAMS, _MORE, _DONE = range(5)

Spans = tuple[Ints, Ints]


def first_guess(cuts: Cuts, lines: Flags | None = None) -> Spans:
    """The likeliest cut, by size alone, of these lines or of all."""
    steps = (
        np.ones(len(cuts.places) - 1, np.bool_)
        if lines is None
        else lines[cuts.ribbon.line_at[cuts.places[:-1]]]
    )
    (start, end), paths = _by_size(cuts, steps, _widest(cuts.ribbon.size))
    best = paths.best()
    return start[best], end[best]


def guess(lattice: Lattice) -> None:
    """Run the first round on an empty lattice."""
    ribbon, cuts = lattice.ribbon, lattice.cuts
    starts, ends = cuts.pieces
    wide = ends - starts > _widest(ribbon.size)[ribbon.line_at[starts]]
    whole = starts[wide], cuts.places[cuts.places.searchsorted(starts[wide], "right")]  # if type is expanded
    find_seams(cuts, wide)
    lattice.add(*np.hstack([first_guess(cuts), whole]))
    lattice.guessed = lattice.edges.copy()


def grow(lattice: Lattice) -> None:
    """Fill an empty lattice."""
    ribbon, cuts = lattice.ribbon, lattice.cuts
    guess(lattice)
    _count_hanja(lattice)
    rounds, measured = np.full(len(ribbon.size), _GAPS), np.zeros(len(ribbon.size), np.bool_)
    widest = _allow_for_width(lattice)
    while (rounds < _DONE).any():
        path = lattice.best_path()
        sound, cells = _soundness(lattice, path)
        if (ready := (rounds >= _SEAMS) & (rounds < _DONE) & ~measured).any():
            again = measure_again(lattice, path, ready)
            measured |= again
            rounds[again], widest[again] = _GUESS, _widest(ribbon.size[again])
            lattice.forget(again)
            lattice.pitch = measure_pitch(lattice, path)
        lattice.given_up |= (rounds == _MORE) & (cells >= _LONG) & (sound < _HOPELESS)
        rounds[lattice.given_up] = _DONE
        doubts = _Doubts(lattice, path, rounds, widest)
        spans = [doubts.between_gaps(), doubts.across_seams()]
        find_seams(cuts, doubts.pieces())
        most = (cells + 1) * (_FEWEST + (_MOST - _FEWEST) * sound**2 // 10_000)
        spans += [doubts.between_seams(most, letters) for letters in (False, True)]
        if (rounds == _GUESS).any():
            spans.append(first_guess(cuts, rounds == _GUESS))
        lattice.add(*np.hstack(spans))
        rounds += 1


class _Doubts:
    """Where the best path so far is in doubt, each line by its own round."""

    def __init__(self, lattice: Lattice, path: Edges, rounds: Ints, widest: Ints) -> None:
        self._lattice, self._cuts, self._path = lattice, lattice.cuts, path
        self._rounds, self._widest = rounds, widest
        line, start, stop = path["line"], path["start"], lattice.cuts.stop_at[path["end"]]
        own, size, gaps = rounds[line], lattice.ribbon.size[line[1:]], start[1:] - stop[:-1]
        self._doubted = (path["doubt"] > _SURE) | (path["distances"][:, 0] > _DOUBTED)
        # Touching letters, or parts of them, pass easily for other letters and for loose jamo.
        among, best = lattice.recogniser.matcher.among, path["classes"][:, 0]
        uneasy = self._doubted & ((path["toll"] > _UNEASY) | among(charsets.LATIN)[best])
        uneasy |= among(charsets.JAMO)[best]
        self._poor = (own == _SEAMS) & self._doubted & (path["toll"] > _POOR) | (own == _MORE) & uneasy
        neighbours = line[1:] == line[:-1]
        self._close = neighbours & (4 * gaps < size)
        letters = lattice.cuts.lettered_at[start[1:]] & (20 * gaps > size)
        self._joins = neighbours & ~letters & (stop[1:] - start[:-1] <= widest[line[1:]])

    def between_gaps(self) -> Spans:
        """Every span around an edge that is doubted, or that could be one character with its neighbour."""
        cuts, joined = self._cuts, np.append(self._joins, False) | np.append(False, self._joins)
        due = self._rounds[self._path["line"]] == _GAPS
        steps = self._steps(due & (self._with_neighbours(self._doubted) | joined))
        start, end = (cuts.places[ends] for ends in cuts.spans(steps, self._widest))
        blank = (cuts.seam_at[start] == 0) & (cuts.seam_at[end] == 0)
        return start[blank], end[blank]

    def across_seams(self) -> Spans:
        """At last, neighbours that only a seam parts, as one: the halves of w and m are letters too."""
        start, end, line = (self._path[name] for name in ("start", "end", "line"))
        parted = self._joins & (self._cuts.seam_at[start[1:]] > 0) & (self._rounds[line[1:]] == _MORE)
        return start[:-1][parted], end[1:][parted]

    def pieces(self) -> Flags:
        """Those of poor edges that could hold more than one character."""
        cuts, path, (starts, ends) = self._cuts, self._path, self._cuts.pieces
        held = np.append(0, np.cumsum(self._poor))
        poor = held[path["start"].searchsorted(ends)] > held[path["end"].searchsorted(starts, "right")]
        size, length = cuts.ribbon.size[cuts.ribbon.line_at[starts]], ends - starts
        thick = 10 * (cuts.ink_before[ends] - cuts.ink_before[starts]) > size * length
        return np.asarray(poor & (8 * length >= 3 * size) & (thick | (length > _widest(size))))

    def between_seams(self, most: Ints, letters: bool) -> Spans:
        """The likeliest syllables around poor edges, or the likeliest letters; up to so many for a line."""
        ribbon, poor = self._cuts.ribbon, self._poor & self._latin() if letters else self._poor
        if not poor.any():
            return np.zeros(0, np.intp), np.zeros(0, np.intp)
        margins = np.select([self._rounds == _SEAMS, ribbon.vertical], _MARGINS[:2], _MARGINS[2])
        steps = self._steps(self._with_neighbours(poor))
        (start, end), paths = _by_size(self._cuts, steps, self._widest, letters)
        line, slack = ribbon.line_at[start], paths.slack()
        order = np.lexsort((slack, line))
        line, slack = line[order], slack[order]
        chosen = order[
            (slack <= margins[line]) & (np.arange(len(line)) - line.searchsorted(line) < most[line])
        ]
        return start[chosen], end[chosen]

    def _latin(self) -> Flags:
        """The edges of level lines that are not plainly all Hangul."""
        matcher, best, line = (
            self._lattice.recogniser.matcher,
            self._path["classes"][:, 0],
            self._path["line"],
        )
        letters = matcher.among(charsets.DIGITS + charsets.LATIN)[best] & (self._path["doubt"] < 0)
        full = (matcher.codes[best] >= 0x3400) & ~self._doubted
        latin = totals(8 * letters - full, line, len(self._rounds)) >= 0
        return np.asarray((latin & ~self._cuts.ribbon.vertical)[line])

    def _with_neighbours(self, chosen: Flags) -> Flags:
        before, after = (
            np.append(chosen[1:] & self._close, False),
            np.append(False, chosen[:-1] & self._close),
        )
        return np.asarray(chosen | before | after)

    def _steps(self, chosen: Flags) -> Flags:
        return np.asarray(
            np.append(False, chosen)[self._path["start"].searchsorted(self._cuts.places[:-1], "right")]
        )


def _widest(size: Ints) -> Ints:
    """No character is wider, unless the type is expanded."""
    return np.asarray(size * 21 // 16)


def _by_size(cuts: Cuts, steps: Flags, widest: Ints, letters: bool = False) -> tuple[Spans, Paths]:
    """The spans of these steps, and the paths whose links they are. A span costs little, in 64ths of a
    character, if it lies between wide gaps or thin seams, and is square or, for `letters`, half as wide."""
    places, ribbon = cuts.places, cuts.ribbon
    first, last = cuts.spans(steps, widest)
    start, end = places[first], places[last]
    sizes = ribbon.size[ribbon.line_at.take(places, mode="clip")]
    gaps = places - cuts.stop_at[places]
    blanks = 64 * (2 * gaps + 6 * np.maximum(4 * gaps - sizes, 0)) // sizes
    inner = np.cumsum(blanks + _LETTERED * cuts.lettered_at[places])
    width = 64 * (cuts.stop_at[end] - start) // sizes[first]
    if letters:
        misfit = np.maximum(24 - width, 0) + 3 * np.maximum(width - 38, 0) - 24
    else:
        misfit = np.maximum(64 - width, 0) + 12 * np.maximum(width - 68, 0)
    costs = 32 + misfit + inner[last - 1] - inner[first] + 128 * cuts.crossed(end) // sizes[first]
    nodes = np.append(0, np.cumsum(steps & ~cuts.break_at[places[:-1]]))  # other steps lead nowhere
    return (start, end), Paths(nodes[-1] + 1, nodes[first], nodes[last], costs)


def _count_hanja(lattice: Lattice) -> None:
    edges, matcher, habits = lattice.edges, lattice.recogniser.matcher, lattice.habits
    sound = edges["classes"][(edges["doubt"] < 0) & (edges["distances"][:, 0] <= _DOUBTED), 0]
    habits.letters += int((matcher.codes[sound] >= 0x3400).sum())
    habits.hanja += int(matcher.is_hanja[sound].sum())
    lattice.hanja = habits.has_hanja()


def _allow_for_width(lattice: Lattice) -> Ints:
    """Expanded type shows in the sure characters of the first job: let the others be as wide."""
    edges, size = lattice.edges, lattice.ribbon.size
    along, across = sides(edges)
    sure = (edges["doubt"] <= _SURE) & (edges["distances"][:, 0] <= NEAR)
    sure &= 4 * across >= 3 * size[edges["line"]]
    usual, counts = quantiles(along[sure], edges["line"][sure], len(size), 75)
    return np.asarray((usual * 5 // 4 * (counts >= 2)).clip(_widest(size), 2 * size))


def _soundness(lattice: Lattice, path: Edges) -> tuple[Ints, Ints]:
    """The percentage of each line that looks like characters, and how many cells its ink would fill."""
    widths, size = lattice.cuts.stop_at[path["end"]] - path["start"], lattice.ribbon.size
    whole, sound = (totals(widths * part, path["line"], len(size)) for part in (1, path["toll"] < _SOUND))
    return 100 * sound // np.maximum(whole, 1), whole // size
