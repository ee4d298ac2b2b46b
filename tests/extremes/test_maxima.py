"""Gumbel and GEV fits against published values, other libraries and the papers' equations."""

import numpy as np
import openturns as ot
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from wmap import InputError
from wmap.extremes import fit_gev, fit_gumbel, lieblein_weights

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning:wmap")

METHODS = ("moments", "l-moments", "lieblein", "likelihood")
ESTIMATORS = [*((fit_gumbel, m) for m in METHODS), (fit_gev, "l-moments"), (fit_gev, "likelihood")]


def parameters(fit):
    return np.array([fit.location, fit.scale, fit.shape])


def climb(log_likelihood, start):
    """An independent optimiser."""
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxiter": 5000}
    best = optimize.minimize(lambda p: -log_likelihood(*p), start, method="Nelder-Mead", options=options)
    assert best.success
    return best.x, -best.fun


@pytest.mark.parametrize(
    ("exponent", "expected", "places"), [(1, (25.5366, 3.0311), 4), (2, (662.04, 166.08), 2)]
)
def test_torsvag_gumbel(torsvag, exponent, expected, places):
    fit = fit_gumbel(torsvag.speed, rounding=torsvag.rounding, exponent=exponent)
    assert (fit.count, fit.status) == (48, "ok")
    assert (fit.location, fit.scale) == pytest.approx(expected, abs=10**-places)


@pytest.mark.parametrize(("exponent", "shape"), [(1, 0.118), (2, 0.257)])
def test_torsvag_gev(torsvag, exponent, shape):
    assert fit_gev(torsvag.speed, exponent=exponent).shape == pytest.approx(shape, abs=1e-3)


def test_port_pirie(port_pirie):
    fit = fit_gev(port_pirie)
    assert (fit.location, fit.scale) == pytest.approx((3.87475, 0.19804), rel=2e-4)
    assert fit.shape == pytest.approx(-0.0501, abs=2e-4)
    assert fit.standard_errors == pytest.approx([0.02793, 0.02025, 0.09826], rel=2e-3)
    assert fit.return_level([10, 100]) == pytest.approx([4.30, 4.69], rel=2e-3)


@pytest.mark.parametrize("count", [n for n in range(2, 17) if n != 15])  # the printed row 15 has a typo
def test_lieblein_s_printed_weights(shared, count):
    printed = pd.read_csv(shared / "reference" / "lieblein_blue.csv").query("n == @count")
    np.testing.assert_allclose(lieblein_weights(count), printed[["a", "b"]].T, atol=2e-6)


@pytest.mark.parametrize("count", [15, 17, 60, 300])
def test_lieblein_is_unbiased_and_efficient_beyond_the_table(random, count):
    assert lieblein_weights(count).sum(axis=1) == pytest.approx([1, 0], abs=1e-9)
    values = random.gumbel(0, 1, (4000, count))
    fit, rival = (fit_gumbel(values, method=method) for method in ("lieblein", "l-moments"))
    assert (fit.location.mean(), fit.scale.mean()) == pytest.approx((0, 1), abs=3 / np.sqrt(4000 * count))
    assert fit.scale.var() < rival.scale.var()
    assert count * fit.scale.var() == pytest.approx(6 / np.pi**2, rel=0.05 + 2 / count)  # Cramér-Rao


def test_gumbel_against_scipy(random):
    values = random.gumbel(25, 3, (30, 20))
    fit = fit_gumbel(values)
    np.testing.assert_allclose(parameters(fit)[:2].T, [stats.gumbel_r.fit(v) for v in values], rtol=1e-8)
    fitted = stats.gumbel_r(fit.location, fit.scale)
    np.testing.assert_allclose(fit.log_likelihood, fitted.logpdf(values.T).sum(axis=0))
    np.testing.assert_allclose(fit.return_level(700), fitted.isf(1 / 700))
    np.testing.assert_allclose(fit.exceedance(90), fitted.sf(90))
    np.testing.assert_allclose(fit.cov, fitted.std() / fitted.mean())


def test_moments_reproduce_the_sample_s(random):
    values = random.gumbel(25, 3, 30)
    fit = fit_gumbel(values, method="moments", exponent=1.6)
    fitted = stats.gumbel_r(fit.location, fit.scale)
    assert (fitted.mean(), fitted.std()) == pytest.approx((np.mean(values**1.6), np.std(values**1.6, ddof=1)))


@pytest.mark.parametrize(("estimate", "matched"), [(fit_gumbel, 2), (fit_gev, 3)])
def test_l_moments_reproduce_the_sample_s(torsvag, estimate, matched):
    fit = estimate(torsvag.speed, method="l-moments")
    fitted = stats.genextreme(-fit.shape, fit.location, fit.scale)
    p = (np.arange(400_000) + 0.5) / 400_000
    found = [np.mean(fitted.ppf(p) * weight) for weight in (1, 2 * p - 1, 6 * p**2 - 6 * p + 1)]
    expected = stats.lmoment(torsvag.speed, [1, 2, 3], standardize=False)
    assert found[:matched] == pytest.approx(expected[:matched], rel=1e-3)
    assert fit.cov == pytest.approx(fitted.std() / fitted.mean())


def test_gev_against_openturns(torsvag):
    sample = ot.Sample(torsvag[["speed"]].to_numpy())
    theirs = ot.GeneralizedExtremeValueFactory().buildMethodOfLikelihoodMaximizationEstimator(sample)
    fit = fit_gev(torsvag.speed)
    assert parameters(fit) == pytest.approx(list(theirs.getDistribution().getParameter()), abs=2e-3)
    assert fit.log_likelihood == pytest.approx(theirs.getLogLikelihood(), abs=1e-4)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
def test_gev_is_never_silently_worse_than_scipy(random):
    values = stats.genextreme.ppf(random.random((60, 60)), random.uniform(-0.3, 0.3, (60, 1)), 25, 3)
    values[np.arange(60) >= random.integers(15, 61, (60, 1))] = np.nan
    fit = fit_gev(values)
    records = [row[~np.isnan(row)] for row in values]
    theirs = np.array([stats.genextreme.logpdf(v, *stats.genextreme.fit(v)).sum() for v in records])
    ours = np.nansum(stats.genextreme.logpdf(values.T, -fit.shape, fit.location, fit.scale), axis=0)
    np.testing.assert_allclose(fit.log_likelihood, ours)
    ok = fit.status == "ok"
    assert ok.sum() > 50
    assert np.all(ours[ok] > theirs[ok] - 1e-6)


def test_a_higher_likelihood_at_a_degenerate_shape_is_named():
    values = [19.7, 19.8, 21.9, 23.0, 24.9, 25.5, 25.8, 26.7, 26.9, 27.1, 27.6, 29.1, 29.8, 31.1, 33.7]
    fit = fit_gev(values)
    spike = stats.weibull_max.logpdf(values, 0.45, 33.7 + 1e-14, 5).sum()  # a GEV of shape -2.2
    assert spike > fit.log_likelihood and fit.status.startswith("local optimum")
    regular = stats.genextreme.fit(values, 0.3, loc=25, scale=4)
    assert parameters(fit) == pytest.approx((*regular[1:], -regular[0]), abs=1e-3)
    assert fit_gev(values, shape_prior=(0, 0.1)).status == fit_gev(values, rounding=0.05).status == "ok"


def test_short_records_have_no_absurd_optimum(random):
    fit = fit_gev(random.gumbel(25, 3, (1000, 10)))
    assert np.abs(fit.shape).max() == 0.5
    assert np.array_equal(np.abs(fit.shape) == 0.5, ["at its limit" in status for status in fit.status])
    assert np.isnan(fit.standard_errors[np.abs(fit.shape) == 0.5]).all()


def test_shape_prior_gives_the_posterior_mode(torsvag):
    def posterior(location, scale, shape):
        likelihood = stats.genextreme.logpdf(torsvag.speed, -shape, location, scale).sum()
        return likelihood + stats.norm.logpdf(shape, -0.1, 0.1)

    fit = fit_gev(torsvag.speed, shape_prior=(-0.1, 0.1))
    assert parameters(fit) == pytest.approx(climb(posterior, [25, 3, 0.01])[0], abs=1e-5)


@pytest.mark.parametrize(
    ("estimate", "exponent", "floor"), [(fit_gumbel, 1, 26), (fit_gumbel, 2, 27.7), (fit_gev, 1, 24)]
)
def test_equation_a3_written_out(torsvag, estimate, exponent, floor):
    foot, top = (torsvag.speed.to_numpy() + sign * torsvag.rounding.to_numpy() for sign in (-1, 1))
    below = (floor - foot) / (top - foot)

    def log_likelihood(location, scale, shape=0.0):
        at_foot, at_top, at_floor = (
            stats.genextreme.cdf(v**exponent, -shape, location, scale) for v in (foot, top, floor)
        )
        across = at_floor * below + (at_top - at_floor) * (1 - below)
        return np.log(np.select([foot >= floor, top <= floor], [at_top - at_foot, at_floor], across)).sum()

    fit = estimate(torsvag.speed, rounding=torsvag.rounding, exponent=exponent, censor_below=floor)
    size = len(fit.parameters)
    best, height = climb(log_likelihood, [25**exponent, 3 * 50 ** (exponent - 1), 0.05][:size])
    assert parameters(fit)[:size] == pytest.approx(best, rel=1e-5, abs=1e-5)
    assert fit.log_likelihood == pytest.approx(height)
    steps = np.diag([1e-3 * fit.scale, 1e-3 * fit.scale, 1e-3][:size])
    corners = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    bends = [
        [sum(i * j * log_likelihood(*(best + i * a + j * b)) for i, j in corners) for a in steps]
        for b in steps
    ]
    hessian = np.array(bends) / (4 * np.outer(steps.diagonal(), steps.diagonal()))
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(-hessian), rtol=1e-3)


def test_censoring_against_scipy(random):
    values = random.gumbel(25, 3, 40)
    censored = stats.CensoredData(values[values >= 26], left=np.full(np.sum(values < 26), 26.0))
    assert parameters(fit_gumbel(values, censor_below=26))[:2] == pytest.approx(
        stats.gumbel_r.fit(censored), rel=1e-4
    )


def test_aic_is_of_the_speeds_whatever_the_exponent(random):
    speeds = np.sqrt(random.gumbel(700, 170, 3000))
    plain, squared = fit_gumbel(speeds), fit_gumbel(speeds, exponent=2)
    density = stats.gumbel_r.pdf(speeds**2, squared.location, squared.scale) * 2 * speeds
    assert squared.aic == pytest.approx(4 - 2 * np.log(density).sum())
    assert squared.aic < plain.aic - 10
    gev = fit_gev(speeds)
    assert gev.aic == pytest.approx(6 - 2 * gev.log_likelihood)


@pytest.mark.parametrize(("estimate", "method"), ESTIMATORS)
@given(seed=st.integers(0, 999), shift=st.floats(0, 1e3), factor=st.floats(1e-3, 1e3))
def test_units_order_padding_and_neighbours_do_not_matter(estimate, method, seed, shift, factor):
    random = np.random.default_rng(seed)
    values = random.gumbel(25, 3, 25)
    batch = random.gumbel(25, 3, (2, 2, 30))
    batch[1, 0] = random.permutation([*(factor * (values + shift)), *[np.nan] * 5])
    alone, together = estimate(values, method=method), estimate(batch, method=method)
    assert together.return_level(50)[1, 0] / factor - shift == pytest.approx(alone.return_level(50), rel=1e-5)
    assert together.status[1, 0] == alone.status


@pytest.mark.parametrize(("estimate", "method"), ESTIMATORS)
def test_a_bad_series_gets_a_status_and_spoils_no_other(estimate, method):
    good = stats.gumbel_r.ppf((np.arange(30) + 0.5) / 30, 25, 3)
    rows = [good, [np.nan] * 30, [25, *[np.nan] * 29], [25] * 30, [np.inf, *good[1:]], [-999, *good[1:]]]
    fit = estimate(rows, method=method, exponent=2)
    assert fit.status.tolist() == [
        *("ok", "too few values", "too few values", "values do not vary"),
        *("a value is infinite", "a speed is negative"),
    ]
    assert np.isnan(fit.return_level(50)).tolist() == [False, *[True] * 5]


@pytest.mark.parametrize(
    ("values", "options"),
    [
        ([24, 28, 28, 24, 24], {"rounding": 2}),
        ([20, 28, 28, 24, 16], {"rounding": 2, "censor_below": 26}),
        ([20, 28, 28, 24, 16], {"rounding": 2, "censor_below": 27}),
        ([20, 28, 28, 24, 16], {"censor_below": 28}),
    ],
)
def test_intervals_that_share_a_point_give_no_fit(values, options):
    """Their likelihood rises as the scale shrinks, which would make every return level the same."""
    fit = fit_gumbel(values, **options)
    assert fit.status == "values do not vary"
    assert np.isnan(fit.return_level(50))


def test_masked_values_are_left_out_and_the_input_is_untouched():
    masked = np.ma.masked_equal([24.0, -999, 31, 27, 22], -999)
    assert fit_gumbel(masked).scale == pytest.approx(stats.gumbel_r.fit([24, 31, 27, 22])[1])
    assert masked.data.tolist() == [24, -999, 31, 27, 22]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "likelyhood"}, "likelihood"),
        ({"exponent": 0}, "above 0"),
        ({"rounding": -1}, "rounding must be"),
        ({"rounding": [1, 2]}, "does not match"),
        ({"rounding": 1, "method": "l-moments"}, "need the method 'likelihood'"),
        ({"shape_prior": (0, 0.1), "method": "l-moments"}, "needs the method 'likelihood'"),
        ({"shape_prior": (0, 0)}, "above 0"),
        ({"shape_prior": (0.9, 1)}, "must lie from"),
        ({"shape_limits": (0.2, -0.2)}, "must rise"),
    ],
)
def test_bad_options(torsvag, options, message):
    with pytest.raises(InputError, match=message):
        fit_gev(torsvag.speed, **options)


def test_bad_values_and_periods(torsvag):
    with pytest.raises(InputError, match="NaN to pad"):
        fit_gumbel([[20, 25, 30], [20, 25]])
    with pytest.raises(InputError, match="years above 1"):
        fit_gumbel(torsvag.speed).return_level(0.02)
