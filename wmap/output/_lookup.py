"""What a result says about given sites."""

import numpy as np
import pandas as pd
import shapely
import xarray as xr
from pyproj import Transformer

from wmap._errors import InputError
from wmap._types import Floats
from wmap.output._result import Result
from wmap.revision._stations import interval
from wmap.spatial._earth import LONLAT, equal_area_crs
from wmap.spatial._layout import locate
from wmap.spatial._shapes import projected

_FROM_REGION = ["region", "name", "current_speed", "proposed_speed", "reason", "beta", "partial_factor"]
_SHORE = 1.0  # km: a site this near a simplified outline still belongs to the region


def look_up(result: Result, lon: Floats, lat: Floats) -> pd.DataFrame:
    lon, lat = np.atleast_1d(np.asarray(lon, float)), np.atleast_1d(np.asarray(lat, float))
    if lon.shape != lat.shape or lon.ndim != 1:
        raise InputError("lon and lat must be two numbers, or two lists of one length.")
    if (wild := (np.abs(lat) > 90) | (np.abs(lon) > 360)).any():
        raise InputError(
            f"lon {lon[wild][0]:g}, lat {lat[wild][0]:g} is no position. Give degrees, and check that they are not swapped."
        )
    regions = result.regions
    crs = equal_area_crs(*shapely.get_coordinates(shapely.point_on_surface(regions.geometry.to_numpy())).T)
    row, distance = locate(projected(regions.geometry, crs), crs, lon, lat)
    found = distance <= _SHORE
    table = pd.DataFrame(regions).iloc[row].reset_index(drop=True).where(pd.Series(found), axis=0)

    # A site that no cell covers, just off the shore or the grid, gets its region's mean.
    cell = _cells(result, lon, lat, found)
    covered = np.isfinite(cell["design_speed"])
    speeds = interval(
        "design_speed", cell["design_speed"], cell["design_speed_se"] / cell["design_speed"]
    ) | {"v50": cell["v50"]}
    status = np.select(
        [np.isnan(lon + lat), ~found, ~covered], ["no position", "outside the map", "region's mean"], "ok"
    )
    columns = {name: np.where(covered, values, table[name]) for name, values in speeds.items()}
    sites = (
        pd.DataFrame({"lon": lon, "lat": lat, "status": status}).join(table[_FROM_REGION]).assign(**columns)
    )
    return sites.assign(simulated=True) if result.summary["simulated"] else sites


def _cells(result: Result, lon: Floats, lat: Floats, wanted: np.ndarray) -> dict[str, Floats]:
    surfaces = result.surfaces[["design_speed", "design_speed_se", "v50"]]
    crs, grid = surfaces.rio.crs, surfaces.rio.transform()
    x, y = Transformer.from_crs(LONLAT, crs.to_wkt(), always_xy=True).transform(lon, lat)
    across = (x - grid.c) % 360 if crs.is_geographic else x - grid.c
    column, row = np.floor(across / grid.a), np.floor((y - grid.f) / grid.e)
    inside = (
        wanted & (column >= 0) & (column < surfaces.sizes["x"]) & (row >= 0) & (row < surfaces.sizes["y"])
    )
    values = {str(name): np.full(len(lon), np.nan) for name in surfaces.data_vars}
    if inside.any():
        picked = surfaces.isel(
            x=xr.DataArray(column[inside].astype(int)), y=xr.DataArray(row[inside].astype(int))
        ).compute()
        for name in values:
            values[name][inside] = picked[name]
    return values
