import numpy as np
import pytest

from sddm_spark.cones.sphere import Sphere
from sddm_spark.cones.vector_cones import partition_cones
from sddm_spark.embeddings.columns import quantised
from sddm_spark.numerics.geometry import unit


def planted(sizes, dimension=128, seed=0):
    """Vectors around a direction for each theme, with noise that is much wider along some axes; and their themes."""
    rng = np.random.default_rng(seed)
    themes = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    noise = unit(rng.normal(size=(len(themes), dimension)) / np.sqrt(5 + np.arange(dimension)))
    return quantised(unit(rng.normal(size=(len(sizes), dimension)))[themes] + 0.9 * noise), themes


def test_cosines_are_those_of_the_centred_vectors_whatever_the_batch():
    vectors, _ = planted([3000, 3000])
    sphere, directions = Sphere(vectors, threads=2), np.random.default_rng(1).normal(size=(7, 128))
    cosines = np.vstack(sphere.by_chunk(directions, lambda _, part: part))
    np.testing.assert_allclose(cosines, unit(vectors / 127 - sphere.centre) @ unit(directions).T, atol=1e-3)
    np.testing.assert_array_equal(sphere[np.array([4321])].cosines(directions), cosines[[4321]])


@pytest.mark.parametrize("sizes", [[40, 40], [200, 60, 30, 12], [25] * 12, [400, 25, 25]])
@pytest.mark.parametrize("dimension", [96, 384])
def test_each_theme_is_one_cone(sizes, dimension):
    vectors, themes = planted(sizes, dimension)
    labels = partition_cones(Sphere(vectors), 1)
    homes = [np.bincount(labels[themes == theme] + 1).argmax() - 1 for theme in range(len(sizes))]
    assert sorted(homes) == list(range(labels.max() + 1))
    assert np.mean(labels == np.array(homes)[themes]) > 0.85


@pytest.mark.parametrize("size", [1, 3, 40, 500])
def test_one_theme_is_not_cut_up(size):
    assert not partition_cones(Sphere(planted([size])[0]), 1).any()
