import numpy as np
import pytest

from firmware.features import Features
from host_tools.bench.paper import experiment
from host_tools.matching.plain import DISTANCES, PlainMatcher


def batch(count, seed=0):
    return Features.from_nodes(np.random.default_rng(seed).integers(0, 649, (count, 196), np.uint16))


def generations(features):
    return [values.tolist() for values in (features.gen0, features.gen1, features.gen2)]


@pytest.mark.parametrize("generation", range(3))
@pytest.mark.parametrize(("distance", "power"), [("city-block", 1), ("euclidean", 2)])
def test_distances_are_from_the_weighted_class_mean(generation, distance, power):
    samples, glyphs = batch(6), batch(2, seed=1)
    rows = generations(samples)[generation]
    expected = [
        [
            sum(
                abs((weight * (a + b) + 1) // 2 - weight * x) ** power
                for a, b, x, weight in zip(rows[n], rows[n + 3], glyph, [5, 7] * 162, strict=False)
            )
            for n in range(3)
        ]
        for glyph in generations(glyphs)[generation]
    ]
    assert (
        PlainMatcher(samples, np.arange(6) % 3).distances(glyphs, generation, distance).tolist() == expected
    )


def test_variance_forgives_a_value_that_varies_within_the_class():
    def flat(*values):
        return Features.from_nodes(np.repeat(np.array(values, np.uint16)[:, None], 196, axis=1))

    matcher = PlainMatcher(flat(0, 200, 199, 201), np.array([0, 0, 1, 1]))
    assert matcher.rank(flat(153), "euclidean").tolist() == [[1, 0]]
    assert matcher.rank(flat(153), "variance-weighted").tolist() == [[0, 1]]


@pytest.mark.parametrize("distance", DISTANCES)
def test_36_values_choose_and_324_rank(distance):
    matcher, glyphs = PlainMatcher(batch(60), np.arange(60) % 30), batch(5, seed=1)
    coarse, fine = (matcher.distances(glyphs, generation, distance) for generation in (1, 2))
    for ranked, first, second in zip(matcher.rank(glyphs, distance, 8), coarse, fine, strict=True):
        assert ranked.tolist() == sorted(np.argsort(first)[:8].tolist(), key=second.__getitem__)


def test_the_largest_features_do_not_overflow():
    extremes = Features.from_nodes(np.array([[0] * 196, [648] * 196], np.uint16))
    found = PlainMatcher(extremes, np.arange(2)).distances(extremes[0], 0, "variance-weighted")
    assert found.tolist() == [[0, 64 * 2 * (25 + 49) * 52488**2]]


def test_mistakes_are_refused():
    with pytest.raises(ValueError, match="class 1 has no sample"):
        PlainMatcher(batch(2), np.array([0, 2]))
    with pytest.raises(ValueError, match="one class for each"):
        PlainMatcher(batch(2), np.array([0]))
    with pytest.raises(ValueError, match="cosine"):
        PlainMatcher(batch(2), np.array([0, 1])).rank(batch(1), "cosine")


def test_the_experiment_finds_each_glyph_where_it_stands():
    glyphs = np.random.default_rng(0).integers(0, 1 << 32, (1, 6, 32), np.uint32)
    glyphs[0, 5] = glyphs[0, 4]  # twins: the later one loses the tie
    full, staged = experiment(glyphs, glyphs)
    assert len(full) == 27
    for places in (*full.values(), *staged.values()):
        assert places.tolist() == [[0, 0, 0, 0, 0, 1]]
