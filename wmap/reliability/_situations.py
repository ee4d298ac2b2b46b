"""The limit state of a portfolio, solved for every site and design situation."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wmap.reliability._checks import Array
from wmap.reliability._distributions import (
    GUMBEL_SCALE,
    Distribution,
    Gumbel,
    Lognormal,
    Normal,
    signed_power,
)
from wmap.reliability._form import form
from wmap.reliability._formulas import standard_score
from wmap.reliability._portfolio import Climate, Material, Portfolio, Variable

Inputs = dict[str, Distribution | ArrayLike]


@dataclass(frozen=True)
class Solved:
    """Arrays whose last two axes are site and situation. `design` is z, the resistance provided."""

    beta: Array
    status: NDArray[np.str_]
    design: Array


def solve(portfolio: Portfolio, climate: Climate, factors: Mapping[str, ArrayLike]) -> Solved:
    """`factors` replace the portfolio's own; their last axis is the site, and any others lead the result."""
    every = {
        name: np.atleast_1d(value)[..., None] for name, value in (portfolio.factors | dict(factors)).items()
    }
    sites = (*(climate.shape or (1,)), 1)
    shape = np.broadcast_shapes(sites, *(value.shape for value in every.values()))
    every = {name: np.broadcast_to(value, shape) for name, value in every.items()}
    parts = [_solve_material(portfolio, material, climate, every) for material in portfolio.materials]
    return Solved(
        np.concatenate([part.beta for part in parts], axis=-1),
        np.concatenate([part.status for part in parts], axis=-1),
        np.concatenate([part.design for part in parts], axis=-1),
    )


def _solve_material(
    portfolio: Portfolio, material: Material, climate: Climate, factors: Mapping[str, Array]
) -> Solved:
    wind_share, own_share = material.shares
    error = _by_site(climate.map_error)
    if isinstance(error, Lognormal):
        ratio, scatter = np.exp(error.log_mean), error.log_sd
    else:
        ratio, scatter = np.asarray(error), np.zeros(())

    own, permanent = factors.get("self_weight", factors["permanent"]), factors["permanent"]
    dead_loads = [
        (variable, (1 - wind_share) * share, factor)
        for variable, share, factor in (
            (material.self_weight, own_share, own),
            (portfolio.permanent, 1 - own_share, permanent),
        )
        if variable is not None
    ]
    size = (
        factors[material.name] * _characteristic(portfolio.load_effect) / _characteristic(material.resistance)
    )
    for_dead = size * sum(share * factor * variable.characteristic for variable, share, factor in dead_loads)
    for_wind = size * wind_share * factors["wind"] * _characteristic(portfolio.wind) / ratio

    resistance, effect = _product("resistance", material.resistance.values(), portfolio.load_effect.values())
    chain, _ = _product("chain", portfolio.wind.values(), (), scatter)
    dead = _sum([(variable.distribution, share) for variable, share, _ in dead_loads])
    power, score = 2 / climate.exponent, float(standard_score(climate.map_probability))
    share_shift = GUMBEL_SCALE * math.log(portfolio.share_period or portfolio.reference_period)
    located = climate.location_uncertainty is not None

    def pressure(value: Array, cov: Array) -> Array:
        """v^2 from v^w with an annual mean of 1, on the scale to which the wind shares refer."""
        scaled = value / (1 + share_shift * cov) if share_shift else value
        return scaled if power == 1 else signed_power(scaled, power)

    def limit_state(*, cov: Array, maximum: Array, **x: Array) -> Array:
        location, scale = 1 - GUMBEL_SCALE * np.euler_gamma * cov, GUMBEL_SCALE * cov
        speed = scale * maximum + (x["location"] * location if located else location)
        load = math.prod((x[name] for name in chain), start=x["wind_share"] * pressure(speed, cov))
        for name in dead.variables:
            load = load + (x[name] * x[f"{name}_share"] if f"{name}_share" in x else x[name])
        design = (
            x["design"] if "design" in x else x["for_dead"] + x["for_wind"] * pressure(1 + score * cov, cov)
        )
        strength = math.prod((x[name] for name in resistance), start=design)
        return strength - math.prod((x[name] for name in effect), start=load)

    cov = _by_site(climate.cov)
    median = cov.from_standard(0) if isinstance(cov, Distribution) else cov
    design = for_dead + for_wind * pressure(1 + score * median, median)
    inputs: Inputs = {
        **resistance,
        **effect,
        **chain,
        **dead.variables,
        **dead.shares,
        **(
            {"for_dead": for_dead, "for_wind": for_wind}
            if isinstance(cov, Distribution)
            else {"design": design}
        ),
        "cov": cov,
        "maximum": Gumbel.from_parameters(location=math.log(portfolio.reference_period), scale=1),
        "wind_share": wind_share * np.reshape(climate.bias, (-1, 1)),
    }
    if climate.location_uncertainty is not None:
        inputs["location"] = _by_site(climate.location_uncertainty)
    result = form(limit_state, inputs, tolerance=1e-4)  # calibration differentiates the index
    return Solved(result.beta, result.status, design)


def _by_site(value: Distribution | ArrayLike) -> Distribution | Array:
    if isinstance(value, Distribution):
        return value._of(*(np.reshape(parameter, (-1, 1)) for parameter in value._parameters))
    return np.reshape(np.asarray(value, dtype=float), (-1, 1))


def _characteristic(variables: Mapping[str, Variable]) -> float:
    return math.prod(variable.characteristic for variable in variables.values())


def _product(
    name: str, above: Iterable[Variable], below: Iterable[Variable], log_sd: ArrayLike = 0.0
) -> tuple[Inputs, Inputs]:
    """A quotient's variables above and below the line. Its lognormals merge into one, which is exact."""
    log_mean, variance = np.zeros(()), np.square(log_sd)
    sides: tuple[Inputs, Inputs] = ({}, {})
    for side, sign, variables in zip(sides, (1, -1), (above, below), strict=True):
        for index, variable in enumerate(variables):
            if isinstance(one := variable.distribution, Lognormal):
                log_mean, variance = log_mean + sign * one.log_mean, variance + one.log_sd**2
            else:
                side[f"{name}_{sign}_{index}"] = one
    merged = Lognormal.from_parameters(log_mean=log_mean, log_sd=np.sqrt(variance))
    sides[0][name] = merged if variance.any() else np.exp(log_mean)
    return sides


@dataclass(frozen=True)
class _Sum:
    variables: Inputs
    shares: Inputs


def _sum(terms: list[tuple[Distribution, Array]]) -> _Sum:
    """A weighted sum's variables. If all are normal they merge into one, which is exact."""
    if terms and all(isinstance(one, Normal) for one, _ in terms):
        mean = sum(share * one._parameters[0] for one, share in terms)
        variance = sum((share * one._parameters[1]) ** 2 for one, share in terms)
        return _Sum({"dead": Normal(mean=mean, sd=np.sqrt(variance))}, {})
    return _Sum(
        {f"dead_{index}": one for index, (one, _) in enumerate(terms)},
        {f"dead_{index}_share": share for index, (_, share) in enumerate(terms)},
    )
