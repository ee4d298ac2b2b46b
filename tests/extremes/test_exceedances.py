"""Peaks over a threshold and ACER."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from wmap import InputError
from wmap.extremes import decluster, exceedance_rates, fit_acer, fit_gpd, return_interval, scan_thresholds

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:wmap")


def storms(random, series, years):
    """Simulated days in which each Rayleigh storm lasts three: 365 independent ones a year."""
    fresh = 8 * random.weibull(2, (series, 365 * years + 2))
    return np.maximum(np.maximum(fresh[:, 2:], fresh[:, 1:-1]), fresh[:, :-2])


def true_level(period):
    return 8 * np.sqrt(-np.log(1 - (1 - 1 / period) ** (1 / 365)))


def test_rain(rain):
    fit = fit_gpd(rain, threshold=30, per_year=365)
    assert (fit.count, fit.status) == (152, "ok")
    assert fit.scale == pytest.approx(7.4423, rel=2e-3)
    assert fit.shape == pytest.approx(0.1843, abs=2e-3)
    assert fit.standard_errors == pytest.approx([0.9588, 0.1012], rel=2e-3)


@pytest.mark.parametrize("exponent", [1, 2])
def test_gpd_against_scipy(random, exponent):
    values = 8 * random.weibull(2, 7300)
    fit = fit_gpd(values, threshold=15, per_year=365, exponent=exponent)
    peaks = values[values > 15]
    shape, _, scale = stats.genpareto.fit(peaks**exponent, floc=15**exponent)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-3, abs=1e-4)
    fitted = stats.genpareto(fit.shape, 15**exponent, fit.scale)
    density = fitted.pdf(peaks**exponent) * exponent * peaks ** (exponent - 1)
    assert fit.log_likelihood == pytest.approx(np.log(density).sum())
    level = fit.return_level(50)
    assert np.exp(-len(peaks) / 20 * fitted.sf(level**exponent)) == pytest.approx(0.98)  # Eq. 4
    assert fit.exceedance(level) == pytest.approx(0.02)


@given(st.lists(st.sampled_from([np.nan, 1, 2, 5, 6, 7, 8]), min_size=1, max_size=40), st.integers(0, 7))
def test_clusters_are_those_counted_step_by_step(values, run):
    clusters, quiet = [], np.inf
    for value in values:
        if value > 5:
            clusters += [[]] if quiet >= run else []
            clusters[-1].append(value)
        quiet = 0 if value > 5 else quiet + 1
    marks = decluster([values, values], threshold=5, run=run)
    assert np.array(values)[marks[1]].tolist() == [max(cluster) for cluster in clusters]
    if not np.isnan(values).all():
        rate = exceedance_rates(values, levels=[5], per_year=np.isfinite(values).sum(), run=run)
        assert rate == pytest.approx([len(clusters)])


def test_a_twenty_year_gap_does_not_lower_the_speed(random):
    whole = storms(random, 1, 20)[0]
    whole[3645:3655] = 1.0
    broken = np.insert(whole, 3650, np.full(20 * 365, np.nan))
    for estimate in (
        lambda values: fit_gpd(values, threshold=17, per_year=365, run=3),
        lambda values: fit_acer(values, per_year=365, run=3, replicates=20),
    ):
        assert estimate(broken).return_level(50) == pytest.approx(estimate(whole).return_level(50))
    fit = fit_gpd(broken, threshold=17, per_year=365, run=3)
    assert fit.rate == pytest.approx(fit.count / 20)


def test_declustered_peaks_recover_the_tail(random):
    values = storms(random, 40, 50)
    fit = fit_gpd(values, threshold=18, per_year=365, run=3, exponent=2)
    assert np.median(fit.return_level(50)) == pytest.approx(true_level(50), rel=0.02)
    assert np.mean(fit.shape) == pytest.approx(0, abs=0.05)
    assert np.mean(fit.scale) == pytest.approx(64, rel=0.06)


def test_acer_recovers_the_tail_of_a_dependent_series(random):
    """On squared speeds the tail is 365 exp(-x / 64), whose power c is 1."""
    values = storms(random, 100, 40)
    fit = fit_acer(values, per_year=365, run=3, exponent=2, replicates=100)
    assert np.median(fit.c) == pytest.approx(1, abs=0.15)
    assert np.median(fit.rate(22)) == pytest.approx(365 * np.exp(-(22**2) / 64), rel=0.15)
    for period in (50, 500):
        interval, truth = fit.return_interval(period), true_level(period)
        assert np.median(interval.level) == pytest.approx(truth, rel=0.02)
        assert np.mean((interval.lower < truth) & (interval.upper > truth)) == pytest.approx(0.9, abs=0.08)
    rates = 365 * np.exp(-(fit.levels[:, 20] ** 2) / 64)
    assert np.mean((fit.lower[:, 20] < rates) & (fit.upper[:, 20] > rates)) == pytest.approx(0.9, abs=0.1)
    every, first = (exceedance_rates(values, levels=[21], per_year=365, run=run).mean() for run in (0, 3))
    assert every / first == pytest.approx(3, rel=0.02)


def test_acer_recovers_the_upcrossings_of_a_gaussian_process(random):
    """The chance that one step is below a level and the next above follows from the bivariate normal."""
    values = signal.lfilter([0.6], [1, -0.8], random.normal(size=(12, 100_000)))
    fit = fit_acer(values, per_year=2000, run=1, replicates=20)
    level = np.median(fit.return_level(50))
    steps = np.linspace(level, level + 4, 4001)
    chance = np.trapezoid(stats.norm.pdf(steps) * stats.norm.cdf((level - 0.8 * steps) / 0.6), steps)
    assert 2000 * chance == pytest.approx(-np.log(0.98), rel=0.3)  # 1.5 % of the level


def test_scan_follows_the_theory_of_the_gpd(random):
    values = stats.genpareto.rvs(-0.1, 10, 3, size=100_000, random_state=random)
    scan = scan_thresholds(values, thresholds=[10, 13, 16])
    scale = 3 - 0.1 * np.array([0, 3, 6])
    for name, truth in {
        "mean_excess": scale / 1.1,
        "scale": scale,
        "shape": -0.1,
        "modified_scale": 4,
    }.items():
        assert np.all(np.abs(getattr(scan, name) - truth) < 3 * getattr(scan, f"{name}_error"))
    np.testing.assert_allclose(scan.shape_error, 0.9 / np.sqrt(scan.count), rtol=0.1)
    np.testing.assert_allclose(scan.mean_excess_error, scale / 1.1 / np.sqrt(1.2 * scan.count), rtol=0.05)


def test_series_without_a_tail_get_a_status(random):
    rows = np.array([storms(random, 1, 10)[0], np.full(3650, 5.0), np.full(3650, np.nan)])
    assert fit_gpd(rows, threshold=15, per_year=365).status.tolist() == ["ok", *["too few values"] * 2]
    fit = fit_acer(rows, per_year=365, run=3, replicates=20)
    assert fit.status[1:].tolist() == ["too few exceedances in the tail"] * 2
    assert np.isnan(fit.return_interval(50).upper).tolist() == [False, True, True]
    assert np.isnan(scan_thresholds(rows).shape[1:]).all()


def test_no_level_is_given_below_the_threshold(random):
    fit = fit_gpd(storms(random, 1, 200)[0], threshold=22, per_year=365, run=3, shape_prior=(0, 0.05))
    interval = return_interval(fit, [2, 50], method="covariance")
    assert np.isnan(interval.level).tolist() == [True, False]
    assert interval.status.tolist() == ["the level lies below the threshold", "ok"]


@pytest.mark.parametrize("options", [{"run": -1}, {"run": 1.5}, {"per_year": 0}, {"threshold": np.inf}])
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        fit_gpd([1.0, 2.0], **{"threshold": 1, "per_year": 365} | options)
