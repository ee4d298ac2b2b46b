import numpy as np
import pytest
from numpy.polynomial.hermite_e import hermegauss
from numpy.testing import assert_allclose
from scipy import stats

from wmap import InputError
from wmap.reliability import GEV, Gumbel, Lognormal, Normal, Weibull, form

PAIRS = {
    "normal": (Normal(mean=5, sd=2), stats.norm(5, 2)),
    "lognormal": (Lognormal.from_parameters(log_mean=1, log_sd=0.3), stats.lognorm(0.3, scale=np.e)),
    "gumbel": (Gumbel.from_parameters(location=25, scale=3), stats.gumbel_r(25, 3)),
    "heavy gev": (GEV.from_parameters(location=25, scale=3, shape=0.1), stats.genextreme(-0.1, 25, 3)),
    "light gev": (GEV.from_parameters(location=25, scale=3, shape=-0.1), stats.genextreme(0.1, 25, 3)),
    "flat gev": (GEV.from_parameters(location=25, scale=3, shape=0), stats.gumbel_r(25, 3)),
    "weibull": (Weibull.from_parameters(scale=30, shape=8), stats.weibull_min(8, scale=30)),
}


def scipy_value(peer, score):
    return np.where(score > 0, peer.isf(stats.norm.sf(score)), peer.ppf(stats.norm.cdf(score)))


@pytest.mark.parametrize("name", PAIRS)
def test_both_tails_are_scipys(name):
    ours, peer = PAIRS[name]
    scores = np.linspace(-14, 14, 1001)
    assert_allclose(ours.from_standard(scores), scipy_value(peer, scores), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("name", PAIRS)
def test_the_index_of_one_variable_is_exact_to_ten_on_both_sides(name):
    ours, peer = PAIRS[name]
    beta = np.array([-10, -6, -2, -0.1, 0.1, 1, 3, 5, 8, 10])
    result = form(lambda x, limit: limit - x, {"x": ours, "limit": scipy_value(peer, beta)})
    assert_allclose(result.beta, beta, atol=1e-5)
    assert_allclose(result.probability, stats.norm.sf(beta), rtol=1e-4)


def test_a_gumbel_of_a_power_of_speed():
    speed = Gumbel.from_parameters(location=200, scale=35, exponent=1.6)
    limits = np.array([30.0, 45, 70, 120])
    result = form(lambda v, limit: limit - v, {"v": speed, "limit": limits})
    assert_allclose(result.beta, stats.norm.isf(stats.gumbel_r(200, 35).sf(limits**1.6)), atol=1e-5)


@pytest.mark.parametrize(
    ("kind", "extra"),
    [(Normal, {}), (Lognormal, {}), (Gumbel, {}), (Weibull, {})]
    + [(GEV, {"shape": shape}) for shape in (-0.3, -1e-7, 0, 2e-5, 0.2)],
)
def test_moments_are_those_asked_for(kind, extra):
    nodes, weights = hermegauss(80)
    values = kind(mean=3, cov=0.25, **extra).from_standard(nodes)
    assert np.average(values, weights=weights) == pytest.approx(3, rel=1e-5)
    assert np.sqrt(np.average((values - 3) ** 2, weights=weights)) == pytest.approx(0.75, rel=1e-4)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Normal(mean=1), "either sd or cov"),
        (lambda: Normal(mean=1, sd=1, cov=1), "either sd or cov"),
        (lambda: Normal(mean=1, sd=[1, -2]), "sd = -2"),
        (lambda: Normal(mean=np.nan, sd=1), "mean = nan"),
        (lambda: Normal(mean="high", sd=1), "not a number"),
        (lambda: Normal(mean=[1, 2], sd=[1, 2, 3]), "differ in shape"),
        (lambda: Lognormal(mean=-1, sd=1), "mean = -1"),
        (lambda: GEV(mean=1, cov=0.2, shape=0.5), "shape = 0.5"),
        (lambda: Gumbel(mean=1, cov=0.2).quantile(98), "probability = 98"),
    ],
)
def test_bad_parameters_are_named(build, words):
    with pytest.raises(InputError, match=words):
        build()
