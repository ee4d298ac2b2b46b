"""What a revision gives."""

from __future__ import annotations

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    import xarray as xr

TABLES = ("stations", "regions", "maxima", "quality", "fits", "curves", "models", "sensitivity")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A proposed map and its evidence, made by `wmap.revise` or `wmap.open`.

    Speeds are m/s in the map's quantity, except in `maxima` and `quality`, which keep the records' quantity.

    Attributes:
        stations: every input station, with its estimates and verdicts.
        regions: every input region, with its current and proposed zone and the reason.
        surfaces: the rasters, computed only when asked for.
        maxima: the annual maxima, used or not.
        quality: what quality control found and did.
        fits: each station's Gumbel distribution for each mechanism.
        curves: each station's fitted and simulated distribution functions.
        models: each station's design speed under other models.
        sensitivity: how the changes move with the settings.
        summary: counts, diagnostics and reliability, as plain values.
        manifest: the resolved settings, input hashes, library versions and warnings.
    """

    stations: gpd.GeoDataFrame
    regions: gpd.GeoDataFrame
    surfaces: xr.Dataset
    maxima: pd.DataFrame
    quality: pd.DataFrame
    fits: pd.DataFrame
    curves: pd.DataFrame
    models: pd.DataFrame
    sensitivity: pd.DataFrame
    summary: dict[str, Any]
    manifest: dict[str, Any]
    _inputs: tuple[Path, ...] = field(default=())  # files that writing must never replace

    @property
    def warnings(self) -> list[str]:
        return [note["message"] for note in self.manifest["warnings"]]

    def write(self, folder: str | PathLike[str]) -> Path:
        """Write the result folder. An earlier result there is replaced whole; other files are left alone."""
        from wmap.output._folder import write_result

        return write_result(self, Path(folder))

    def __repr__(self) -> str:
        regions = ", ".join(f"{count} {what}" for what, count in self.summary["regions"].items() if count)
        return f"<wmap.Result {self.summary['title']!r}: regions {regions}>"

    def _repr_html_(self) -> str:
        from wmap.output._documents import notebook_html

        return notebook_html(self)
