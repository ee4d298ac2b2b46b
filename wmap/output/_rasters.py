"""Computes the surfaces once, tile by tile, and writes them as GeoTIFFs."""

from pathlib import Path

import numpy as np
import xarray as xr

from wmap._progress import progress
from wmap.output._geotiff import windows, write_geotiff


def write_rasters(surfaces: xr.Dataset, folder: Path, tiles: Path) -> None:
    tiles.mkdir(exist_ok=True)
    names = [str(name) for name in surfaces.data_vars]
    parts = list(windows(surfaces[names[0]]))
    with progress("Rasters", len(parts)) as advance:
        for number, window in enumerate(parts):
            rows, columns = window.toslices()
            np.save(
                tiles / f"{number}.npy", surfaces.isel(y=rows, x=columns).compute().to_dataarray().to_numpy()
            )
            advance()
    for band, name in enumerate(names):
        blocks = (
            (window, np.load(tiles / f"{number}.npy", mmap_mode="r")[band])
            for number, window in enumerate(parts)
        )
        write_geotiff(surfaces[name], folder / f"{name}.tif", blocks)
