"""Intervals, tests of fit and the predictive distribution, against definitions and known truths."""

import numpy as np
import pytest
from scipy import optimize, stats

from wmap import InputError
from wmap.extremes import (
    fit_gev,
    fit_gpd,
    fit_gumbel,
    goodness_of_fit,
    predictive,
    return_interval,
    scan_censoring,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:wmap")

TRUE_LEVEL = stats.gumbel_r.isf(0.02, 25, 3)


def test_covariance_interval_is_the_delta_method(torsvag):
    fit = fit_gev(torsvag.speed)
    slopes = optimize.approx_fprime(
        [fit.location, fit.scale, fit.shape], lambda p: stats.genextreme.isf(0.02, -p[2], p[0], p[1])
    )
    expected = stats.norm.interval(0.9, fit.return_level(50), np.sqrt(slopes @ fit.covariance @ slopes))
    interval = return_interval(fit, 50, method="covariance")
    assert (interval.lower, interval.upper) == pytest.approx(expected)


def test_profile_limits_lie_where_the_deviance_says(torsvag):
    fit = fit_gev(torsvag.speed)
    interval = return_interval(fit, 50)
    for level in (interval.lower, interval.upper):

        def misfit(point, level=level):
            scale, shape = point
            location = level - stats.genextreme.isf(0.02, -shape, 0, scale)
            return -stats.genextreme.logpdf(torsvag.speed, -shape, location, scale).sum()

        best = optimize.minimize(misfit, [3, 0.01 if level < 40 else 0.3], method="Nelder-Mead")
        assert 2 * (fit.log_likelihood + best.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-3)


@pytest.mark.parametrize("method", ["moments", "lieblein", "likelihood"])
def test_the_gumbel_bootstrap_is_exact_on_short_records(random, method):
    interval = return_interval(
        fit_gumbel(random.gumbel(25, 3, (1500, 10)), method=method), 50, method="bootstrap"
    )
    misses = np.mean(interval.lower > TRUE_LEVEL), np.mean(interval.upper < TRUE_LEVEL)
    assert misses == pytest.approx((0.05, 0.05), abs=0.025)


@pytest.mark.parametrize("options", [{}, {"rounding": 1}, {"censor_below": 25}])
def test_profile_intervals_cover(random, options):
    values = random.gumbel(25, 3, (500, 50))
    if "rounding" in options:
        values = 2 * np.round(values / 2)
    interval = return_interval(fit_gumbel(values, **options), 50)
    assert set(interval.status) == {"ok"}
    covered = (interval.lower < TRUE_LEVEL) & (interval.upper > TRUE_LEVEL)
    assert covered.mean() == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize("method", ["profile", "bootstrap"])
def test_intervals_of_peaks_cover(random, method):
    fit = fit_gpd(random.exponential(3, (120, 3000)), threshold=9, per_year=100)
    truth = -3 * np.log(-np.log(0.98) / 100)
    interval = return_interval(fit, 50, method=method, replicates=60)
    assert np.mean((interval.lower < truth) & (interval.upper > truth)) == pytest.approx(0.9, abs=0.08)


def test_a_binding_shape_limit_is_named(torsvag):
    interval = return_interval(fit_gev(torsvag.speed, shape_limits=(-0.2, 0.2)), 50)
    assert interval.status == "the limits of the shape narrow the interval"


@pytest.mark.parametrize("method", ["profile", "covariance", "bootstrap"])
def test_an_interval_does_not_depend_on_its_batch(torsvag, random, method):
    batch = np.full((3, 60), np.nan)
    batch[0], batch[2, 5:53] = random.gumbel(25, 3, 60), torsvag.speed[::-1]
    together = return_interval(fit_gumbel(batch), [[50], [500]], method=method)
    alone = return_interval(fit_gumbel(torsvag.speed), [50, 500], method=method)
    assert together.upper[:, 2] == pytest.approx(alone.upper)
    assert together.status[0].tolist() == ["ok", "too few values", "ok"]


def test_statistics_of_fit_against_scipy(random):
    values = random.gumbel(25, 3, 40)
    fit = fit_gumbel(values)
    ours = goodness_of_fit(fit, replicates=4999)
    theirs = stats.goodness_of_fit(stats.gumbel_r, values, statistic="ad", n_mc_samples=999, rng=1)
    assert ours.anderson_darling == pytest.approx(theirs.statistic)
    assert ours.anderson_darling_p == pytest.approx(theirs.pvalue, abs=0.05)
    fitted = stats.gumbel_r(fit.location, fit.scale)
    assert ours.kolmogorov_smirnov == pytest.approx(stats.kstest(values, fitted.cdf).statistic)


def test_coarse_readings_are_no_misfit_but_a_wrong_tail_is(random):
    def rejected(values, **options):
        return np.mean(
            goodness_of_fit(fit_gumbel(values, **options), replicates=99).anderson_darling_p <= 0.1
        )

    coarse = 3 * np.round(random.gumbel(25, 3, (200, 40)) / 3)
    assert rejected(coarse, rounding=1.5) == pytest.approx(0.1, abs=0.06)
    assert rejected(coarse) > 0.5
    assert rejected(random.normal(25, 3, (50, 150))) > 0.9


def test_predictive_against_the_paper_s_monte_carlo(torsvag, random):
    fit = fit_gumbel(torsvag.speed, rounding=torsvag.rounding, exponent=2, censor_below=26)
    per_scale = np.diag([1, 1 / fit.scale])
    location, log_scale = random.multivariate_normal(
        [fit.location, np.log(fit.scale)], per_scale @ fit.covariance @ per_scale, 500_000
    ).T
    found = predictive(fit)
    expected = stats.gumbel_r.sf(45**2, location, np.exp(log_scale)).mean()
    assert found.exceedance(45) == pytest.approx(expected, rel=0.01)
    assert found.exceedance(found.return_level([2, 2000])) == pytest.approx([1 / 2, 1 / 2000])
    assert found.return_level(2000) > fit.return_level(2000)

    drawn = np.sort(random.gumbel(location, np.exp(log_scale)))
    paper = stats.gumbel_r.ppf((np.arange(drawn.size) + 0.5) / drawn.size)
    scale, mode = np.polyfit(paper[-150_000:], drawn[-150_000:], 1)
    assert (found.location, found.scale) == pytest.approx((mode, scale), rel=0.01)
    tail = stats.gumbel_r(found.location, found.scale)
    assert (found.cov, found.tail_level(50)) == pytest.approx(
        (tail.std() / tail.mean(), tail.isf(0.02) ** 0.5)
    )


def test_censoring_uncovers_the_tail_s_cov(random):
    """The lower half is squeezed together, so only the upper half is Gumbel."""
    truth = stats.gumbel_r(25, 3)
    values = truth.rvs(20_000, random_state=random)
    values = np.where(values < truth.median(), (values + truth.median()) / 2, values)
    scan = scan_censoring([values, np.full_like(values, np.nan)], fractions=[0, 0.6])
    cov = truth.std() / truth.mean()
    assert scan.cov[0, 0] < 0.8 * cov
    assert (scan.cov[0, 1], scan.predictive_cov[0, 1]) == pytest.approx((cov, cov), rel=0.03)
    assert scan.thresholds[0, 1] == pytest.approx(np.quantile(values, 0.6))
    assert scan.status[1].tolist() == ["too few values"] * 2


def test_refusals(torsvag):
    by_moments = fit_gumbel(torsvag.speed, method="moments")
    with pytest.raises(InputError, match="Use 'bootstrap'"):
        return_interval(by_moments, 50, method="profile")
    with pytest.raises(InputError, match="between 0 and 1"):
        return_interval(by_moments, 50, confidence=90)
    with pytest.raises(InputError, match="needs a Gumbel"):
        predictive(fit_gev(torsvag.speed))
    with pytest.raises(InputError, match="fractions"):
        scan_censoring(torsvag.speed, fractions=[60])
