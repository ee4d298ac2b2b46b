"""The Weibull parent and the distribution of its maxima."""

import numpy as np
import pytest
from scipy import stats

from wmap import InputError
from wmap.extremes import fit_weibull, parent_maxima

DESIGN_PERIOD = 1 / stats.norm.sf(0.7 * 4.7)


def test_weibull_against_scipy(random):
    speeds = 8 * random.weibull(2, 900)
    fit = fit_weibull([[*speeds, *[0] * 100], [*speeds, *[-999] * 100]])
    shape, _, scale = stats.weibull_min.fit(speeds, floc=0)
    assert (fit.shape[0], fit.scale[0], fit.calm[0]) == pytest.approx((shape, scale, 0.1), rel=1e-4)
    assert fit.status.tolist() == ["ok", "a speed is negative"]


def test_equation_3():
    maxima = parent_maxima(scale=8, shape=1.9, events=150, exponent=2)
    parent = stats.weibull_min(1.9, scale=8)
    assert maxima.exceedance(25) == pytest.approx(1 - parent.cdf(25) ** 150)
    assert maxima.return_level(50) == pytest.approx(parent.ppf(0.98 ** (1 / 150)))
    squares = stats.exponweib(150, 1.9 / 2, scale=64)
    assert maxima.cov == pytest.approx(squares.std() / squares.mean(), rel=1e-5)


def test_the_asymptote_has_gumbel_s_norming_constants():
    parent = stats.weibull_min(2.2, scale=8)
    mode = parent.isf(1 / 300)
    gumbel = stats.gumbel_r(mode, 1 / (300 * parent.pdf(mode)))
    maxima = parent_maxima(scale=8, shape=2.2, events=300)
    assert maxima.gumbel_level(50) == pytest.approx(gumbel.isf(0.02))
    assert maxima.gumbel_cov == pytest.approx(gumbel.std() / gumbel.mean())


def test_squaring_removes_the_error_as_in_figure_7():
    """The paper: of the order of 2 % on squared speeds, and much larger on speeds."""
    shapes, events = np.array([[1.9], [2.0], [2.1]]), [100, 300, 1000]
    plain, squared = (
        parent_maxima(shape=shapes, events=events, exponent=w).gumbel_error(DESIGN_PERIOD) for w in (1, 2)
    )
    assert np.abs(squared).max() < 0.03
    assert np.abs(squared[1]).max() < 1e-5
    assert plain.min() > 0.05


def test_cov_of_exponential_maxima_as_in_figure_8():
    rank = np.arange(1, 201)
    exact = np.sqrt(np.sum(1.0 / rank**2)) / np.sum(1.0 / rank)
    assert parent_maxima(shape=2, events=200, exponent=2).cov == pytest.approx(exact)


@pytest.mark.parametrize("options", [{"events": 1}, {"shape": -2}, {"exponent": 0}])
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        parent_maxima(**{"shape": 2, "events": 100} | options)
