"""The portfolio and target against which a study's maps are judged."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from scipy.special import ndtri

from wmap._errors import Problems, listing
from wmap.reliability import Climate, Lognormal, Material, Portfolio, Variable, design_point
from wmap.study._code import Code, CodeSettings
from wmap.study._portfolio import find_portfolio, load_portfolio
from wmap.study._presets import presets
from wmap.study._reliability import ReliabilitySettings

_PORTFOLIO_OF_CODE = {"en-1991-1-4": "baravalle-kohler", "sans-10160-3": "bakker"}


def check_safety_settings(
    settings: ReliabilitySettings, region_ids: Iterable[str], folder: Path
) -> dict[str, Path]:
    """Raise one `InputError` for all that is wrong in [reliability]; else return the user's files."""
    problems, files = Problems(), {}
    if settings.portfolio is not None:
        with problems.collect():
            path = find_portfolio(settings.portfolio, folder)
            load_portfolio(path).with_target(settings.target, reference_period=settings.reference_period)
            if settings.portfolio not in presets("portfolios"):
                files[settings.portfolio] = path
    known = set(region_ids)
    for name, members in settings.groups.items():
        if unknown := [repr(member) for member in members if member not in known]:
            problems.add(
                f"reliability.groups.{name}: the map has no region {listing(unknown)}. "
                f"Use its ids, in quotes, such as {listing(map(repr, sorted(known)), 3)}."
            )
    problems.raise_any()
    return files


def choose_portfolio(settings: ReliabilitySettings, code: Code, folder: Path) -> Portfolio:
    """The portfolio under the code's own partial factor and map. Of its climate only those two hold."""
    chosen = (
        _default(code)
        if settings.portfolio is None
        else load_portfolio(find_portfolio(settings.portfolio, folder))
    )
    # The study's own map error takes the place of the portfolio's, which would count it a second time.
    climate = Climate(cov=0.25, exponent=code.exponent, map_probability=code.map_probability)
    return replace(chosen, partial_factor=code.partial_factor, climate=climate)


def in_words(portfolio: Portfolio) -> str:
    """One paragraph that says what the indices mean."""
    years = portfolio.reference_period
    period = "one year" if years == 1 else f"{years:g} years"
    about = f": {portfolio.description.rstrip('.')}" if portfolio.description else ""
    words = f"Portfolio '{portfolio.name}'{about}."
    words += f" The target reliability index is {portfolio.target:.2f} over {period}."
    if not has_structures(portfolio):
        words += " The index is that of the wind load exceeding its design value, not of a structure failing."
    return words


def has_structures(portfolio: Portfolio) -> bool:
    return any(material.resistance for material in portfolio.materials)


def _default(code: Code) -> Portfolio:
    """Eurocode structures suit only the Eurocode's factors. Other codes are judged on their load alone."""
    if model := code.load_model:
        point = design_point(
            partial_factor=code.partial_factor,
            map_probability=code.map_probability,
            exponent=code.exponent,
            cov=model.cov,
            load_mean=model.mean,
            load_sd=model.sd,
        )
        words = "The study's load model, with the index that the code's factor gives it as the target"
        return _load_alone("load-model", words, Lognormal(mean=model.mean, sd=model.sd), float(point.beta))
    if code.preset in _PORTFOLIO_OF_CODE:
        usual = CodeSettings(preset=code.preset).resolve()
        if (code.design_probability, code.load_factor) == (usual.design_probability, usual.load_factor):
            return load_portfolio(_PORTFOLIO_OF_CODE[code.preset])
    words = f"The code's own aim, a design load exceeded once in {1 / code.design_probability:.0f} years"
    target = max(float(-ndtri(code.design_probability)), 1e-9)
    return _load_alone("design-point", words, Lognormal(mean=code.load_factor, sd=0), target)


def _load_alone(name: str, description: str, chain: Lognormal, target: float) -> Portfolio:
    return Portfolio(
        name=name,
        description=description,
        materials=(Material(name="wind-load", wind_shares=(1.0,)),),
        wind={"load_chain": Variable(chain)},
        climate=Climate(cov=0.25),
        target=target,
        partial_factor=1.0,
    )
