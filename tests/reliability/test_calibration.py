from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

from wmap import InputError, load_portfolio
from wmap.reliability import (
    Climate,
    Gumbel,
    Lognormal,
    Material,
    ModelError,
    Normal,
    Portfolio,
    Variable,
    Weibull,
    assess,
    calibrate,
    design_point,
    design_value_factor,
    form,
    hidden_safety,
)

WIND_ALONE = Portfolio(
    name="wind alone",
    materials=[Material(name="member", wind_shares=[1.0])],
    climate=Climate(cov=0.25),
    target=3.0,
    partial_factor=1.5,
)


def annual_wind(cov):
    scale = cov * np.sqrt(6) / np.pi
    return stats.gumbel_r(1 - np.euler_gamma * scale, scale)


def test_wind_alone_calibrates_to_the_design_value_factor():
    covs = [0.1, 0.25, 0.6]
    found = calibrate(WIND_ALONE, climate=Climate(cov=covs), per_site=True)
    assert_allclose(found.partial_factor, design_value_factor(covs, target=3, sensitivity=1), rtol=1e-5)
    assert_allclose(found.after.site_beta, 3, atol=1e-4)


@pytest.mark.parametrize(
    ("years", "exponent", "probability"), [(1, 2, 0.02), (50, 1.6, 0.02), (50, 1, 0.002)]
)
def test_period_exponent_and_map_against_the_gumbel_itself(years, exponent, probability):
    climate = Climate(cov=0.2, exponent=exponent, map_probability=probability, map_error=1.1, bias=1.05)
    wind = annual_wind(0.2)
    resisted = wind.isf(probability) * (1.5 / 1.1 / 1.05) ** (exponent / 2)
    found = assess(WIND_ALONE.with_target(3, reference_period=years), climate=climate)
    assert found.probability == pytest.approx(1 - wind.cdf(resisted) ** years, rel=1e-5)


def test_materials_of_different_kinds_against_the_limit_state_written_out():
    brittle, ductile = Weibull(mean=1, cov=0.15), Lognormal(mean=1.1, cov=0.08)
    own, permanent = Normal(mean=1, cov=0.05), Gumbel(mean=1, cov=0.12)
    effect, model = Normal(mean=1, cov=0.08), Lognormal(mean=0.95, cov=0.1)
    shape, gust = Gumbel(mean=0.9, cov=0.2), Lognormal(mean=1, cov=0.15)
    location = Lognormal(mean=0.96, cov=0.14)
    kinds = {
        "glass": (brittle, 1.8, [0.3, 0.9]),
        "steel": (ductile, 1.1, [0.5]),
        "alloy": (ductile, 1.2, [0.2, 1]),
    }
    portfolio = Portfolio(
        name="mixed",
        materials=[
            Material(
                name=name,
                resistance={"strength": Variable(strength, 0.8)},
                partial_factor=factor,
                wind_shares=shares,
                self_weight=Variable(own, 1.02),
                self_weight_shares=[0.7],
            )
            for name, (strength, factor, shares) in kinds.items()
        ],
        wind={"shape": Variable(shape, 1.1), "gust": Variable(gust)},
        load_effect={"effect": Variable(effect, 1.05), "model": Variable(model)},
        permanent=Variable(permanent, 1.1),
        permanent_factor=1.35,
        self_weight_factor=1.2,
        climate=Climate(
            cov=[0.2, 0.35], location_uncertainty=location, map_error=Lognormal(mean=0.9, cov=0.1)
        ),
        target=4.7,
        partial_factor=1.5,
    )
    wind = annual_wind(np.array([[0.2], [0.35]]))

    def limit_state(r, e, m, own, permanent, shape, gust, x_a, u, a, gamma, centre, scale, q_k):
        z = gamma * 1.05 / 0.8 * ((1 - a) * (0.7 * 1.2 * 1.02 + 0.3 * 1.35 * 1.1) + a * 1.5 * 1.1 * q_k)
        load = (1 - a) * (0.7 * own + 0.3 * permanent) + a * shape * gust * (x_a * centre + scale * u)
        return z * r - e * m * load

    # The design follows the error's median, and its scatter falls on the load.
    gust_and_map = Lognormal.from_parameters(
        log_mean=gust.log_mean, log_sd=np.hypot(gust.log_sd, np.sqrt(np.log(1.01)))
    )
    common = {
        "e": effect,
        "m": model,
        "own": own,
        "permanent": permanent,
        "shape": shape,
        "gust": gust_and_map,
    }
    common |= {"x_a": location, "u": Gumbel.from_parameters(location=0, scale=1)}
    common |= {"centre": wind.args[0], "scale": wind.args[1], "q_k": wind.isf(0.02) / (0.9 / np.sqrt(1.01))}
    expected = [form(limit_state, common | {"r": r, "gamma": g, "a": a}).beta for r, g, a in kinds.values()]
    found = assess(portfolio)
    assert_allclose(found.beta, np.hstack(expected), atol=1e-4)
    assert found.material.tolist() == ["glass", "glass", "steel", "alloy", "alloy"]
    assert_allclose(found.weights.sum(axis=0), np.array([1, 1, 2, 1, 1]) / 6)


def test_the_bakker_preset_is_the_codes_design_point():
    point = design_point(partial_factor=1.6, cov=0.25, exponent=1.6, load_mean=0.67, load_sd=0.19)
    portfolio = load_portfolio("bakker")
    assert portfolio.target == pytest.approx(point.beta, abs=5e-4)
    assert calibrate(portfolio).partial_factor == pytest.approx(1.6, abs=1e-3)


def squares(portfolio, factors):
    found = assess(portfolio, factors=factors)
    return (found.weights * (found.beta - portfolio.target) ** 2).sum()


def test_sites_and_materials_are_pooled_by_their_weights():
    climate = Climate(cov=[0.2, 0.3, 0.5], bias=[1.3, 1, 0.7], weight=[5, 1, 0])
    portfolio = replace(load_portfolio("picozzi"), climate=climate)
    peer = optimize.minimize_scalar(lambda x: squares(portfolio, {"wind": x}), bounds=(1, 4))
    assert calibrate(portfolio).partial_factor == pytest.approx(peer.x, abs=1e-3)


def test_several_factors_at_once_are_the_least_squares_ones():
    portfolio, names = load_portfolio("baravalle-kohler"), ["wind", "permanent", "concrete", "glulam"]
    found = calibrate(portfolio, factors=names)
    best = {name: float(found.factors[name]) for name in names}
    least = squares(portfolio, best)
    for name in names:
        assert min(squares(portfolio, best | {name: best[name] * step}) for step in (0.998, 1.002)) > least
    assert found.factors["steel"] == 1
    assert found.after.sd < 0.7 * calibrate(portfolio).after.sd


def test_factors_that_cannot_be_told_apart_are_refused():
    portfolio = load_portfolio("baravalle-kohler")
    with pytest.raises(InputError, match="cannot be told apart"):
        calibrate(portfolio, factors=list(portfolio.factors))


def test_a_site_without_a_solution_gives_no_number():
    found = calibrate(WIND_ALONE, climate=Climate(cov=0.25, bias=[1, 50]), per_site=True)
    assert found.status[0] == "ok" != found.status[1]
    assert np.isnan(found.partial_factor).tolist() == [False, True]
    assert found.after is None


def test_a_failed_case_spoils_the_mean():
    found = assess(WIND_ALONE, factors={"wind": [1.5, 1e4]})
    assert found.status == "no-failure-region" and np.isnan([found.mean, found.probability]).all()


def test_hidden_safety_against_direct_integration():
    standard, advanced = Lognormal(mean=0.8, cov=0.3), Lognormal(mean=1, cov=0.1)
    errors = {"map": ModelError(standard=standard, advanced=advanced)}
    found, wind = hidden_safety(replace(WIND_ALONE, model_errors=errors)), annual_wind(0.25)

    def probability(error, design):
        peer = stats.lognorm(error.log_sd, scale=np.exp(error.log_mean))
        return integrate.quad(lambda x: peer.pdf(x) * wind.sf(design / x), 0.05, 8, points=[1, 2])[0]

    design = 1.5 * wind.isf(0.02)
    today = probability(standard, design)
    assert found.probability == pytest.approx(today, rel=2e-3)
    assert found.failure_ratio == pytest.approx(probability(advanced, design) / today, rel=3e-3)
    assert probability(advanced, design * found.added_factor) == pytest.approx(today, rel=3e-3)
    assert probability(advanced, 1.5 * wind.ppf(found.adapted_fractile)) == pytest.approx(today, rel=3e-3)
    assert found.design_ratio == pytest.approx(1.01 / (1.09 / 0.8))  # the mean of 1/x is (1 + cov^2)/mean
    assert found.design_ratio_after == pytest.approx(found.design_ratio * found.added_factor)


def test_the_added_factor_gives_back_a_pure_bias():
    error = ModelError(standard=Lognormal(mean=0.8, cov=0.1), advanced=Lognormal(mean=1, cov=0.1))
    found = hidden_safety(replace(load_portfolio("baravalle-kohler"), model_errors={"map": error}))
    assert (found.added_factor, found.design_ratio_after) == pytest.approx((1.25, 1), abs=1e-4)


def test_hidden_safety_that_no_factor_restores_gives_no_numbers():
    error = ModelError(standard=Lognormal(mean=1, cov=0.1), advanced=Lognormal(mean=100, cov=0.1))
    found = hidden_safety(replace(load_portfolio("bakker"), model_errors={"map": error}))
    assert found.status == "no-solution" and np.isnan([found.added_factor, found.failure_ratio]).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Climate(cov=25), "cov = 25"),
        (lambda: Climate(cov=0.2, map_probability=0.98), "map_probability = 0.98"),
        (lambda: Climate(cov=[0.2, 0.3], bias=[1, 1, 1]), "differ in shape"),
        (lambda: Climate(cov=0.2, weight=0), "weight is zero"),
        (lambda: Material(name="steel", wind_shares=[80]), "wind_shares = 80"),
        (lambda: replace(WIND_ALONE, materials=[Material(name="a", wind_shares=[0.5])]), "permanent load"),
        (lambda: WIND_ALONE.only("membre"), "Did you mean 'member'"),
        (lambda: WIND_ALONE.with_target(reference_period=1000), "Give a target as well"),
        (lambda: assess(WIND_ALONE, factors={"snow": 1.5}), "no factor 'snow'"),
        (lambda: calibrate(WIND_ALONE, factors=["permanent"]), "no factor 'permanent'"),
        (lambda: calibrate(WIND_ALONE, factors=["wind", "member"], per_site=True), "only one"),
        (lambda: hidden_safety(WIND_ALONE), "no model_errors"),
        (lambda: hidden_safety(load_portfolio("teichgraber"), advanced=["exposur"]), "mean 'exposure'"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
