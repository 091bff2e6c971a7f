import numpy as np
import pytest

from benchmarks.coin_toss import regress


def by_definition(x, y, sources, contrast):
    """CR2 and both degrees of freedom, from the (N, N) matrices of the papers."""
    bread = np.linalg.inv(x.T @ x)
    annihilator, columns, variance, weights = np.eye(len(x)) - x @ bread @ x.T, [], 0, []
    for own in (sources == source for source in np.unique(sources)):
        values, vectors = np.linalg.eigh(annihilator[np.ix_(own, own)])
        kept = vectors[:, values > 1e-8]
        a = kept / np.sqrt(values[values > 1e-8]) @ kept.T @ x[own] @ bread @ contrast
        variance += (a @ (annihilator @ y)[own]) ** 2
        columns.append(annihilator[:, own] @ a)
        weights.append((x[own] @ bread @ contrast).sum() ** 2)
    eigenvalues, weights = np.linalg.eigvalsh(np.array(columns) @ np.array(columns).T), np.array(weights)
    return np.sqrt(variance), *(each.sum() ** 2 / (each**2).sum() for each in (eigenvalues, weights))


def test_errors_and_degrees_of_freedom_are_those_of_the_definitions():
    rng, sources = np.random.default_rng(0), np.repeat(np.arange(8), [1, 2, 3, 5, 8, 13, 21, 4])
    x = np.column_stack([np.ones(57), sources % 2, rng.normal(size=57)])
    y = rng.normal(size=(57, 2))
    fit = regress(x, y, sources)
    for at, contrast in enumerate(np.eye(3)):
        error, satterthwaite, effective = by_definition(x, y, sources, contrast)
        assert fit.std_error[at] == pytest.approx(error)
        assert fit.df[at] == pytest.approx(min(satterthwaite, effective))


def test_with_a_level_for_each_source_only_what_varies_within_them_has_an_error():
    rng, sources = np.random.default_rng(0), np.repeat(np.arange(6), 7)
    x, y = np.column_stack([rng.normal(size=42), np.eye(6)[sources]]), rng.normal(size=(42, 1))
    fit = regress(x, y, sources)
    error, satterthwaite, _ = by_definition(x, y, sources, np.eye(7)[0])
    assert (fit.std_error[0, 0], fit.df[0]) == pytest.approx((error[0], satterthwaite))
    assert np.isnan(fit.std_error[1:]).all()


@pytest.mark.parametrize("sizes", [[20] * 6, [200, 3, 5, 10, 80, 4, 9, 30, 2, 15]], ids=["few", "unequal"])
@pytest.mark.parametrize("correlation", [0, 0.7])
def test_intervals_cover_with_few_or_unequal_sources(sizes, correlation):
    rng, sources = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    shared, own = rng.normal(size=(len(sizes), 2000))[sources], rng.normal(size=(len(sources), 2000))
    y = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
    fit = regress(np.column_stack([np.ones(len(y)), sources < len(sizes) // 2]), y, sources)
    assert 0.93 < np.mean((fit.low[1] < 0) & (fit.high[1] > 0)) < 0.995
