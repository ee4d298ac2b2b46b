"""Cloud-Optimized GeoTIFFs, written block by block."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
import rioxarray  # noqa: F401  (adds the `.rio` accessor)
import xarray as xr
from rasterio.windows import Window

from wmap._types import Floats

NODATA = -9999.0
_PACKING = {"compress": "deflate", "bigtiff": "if_safer"}


def windows(array: xr.DataArray) -> Iterator[Window]:
    """The array's chunks, row by row."""
    heights, widths = array.chunks or [(size,) for size in array.shape]
    for row, height in zip(np.cumsum([0, *heights]), heights, strict=False):
        for column, width in zip(np.cumsum([0, *widths]), widths, strict=False):
            yield Window(int(column), int(row), width, height)


def write_geotiff(
    array: xr.DataArray, path: Path, blocks: Iterable[tuple[Window, Floats]] | None = None
) -> None:
    """Write a north-up (y, x) array with its `units` and `long_name`. `blocks` are its values, if already computed."""
    if blocks is None:
        blocks = ((window, array[window.toslices()].to_numpy()) for window in windows(array))
    # GDAL makes a COG only by copying a finished raster.
    plain = path.with_name(f".{path.name}.plain")
    height, width = array.shape
    try:
        with rasterio.Env(GDAL_CACHEMAX=64 << 20, GDAL_PAM_ENABLED="NO"):
            with rasterio.open(
                plain, "w", driver="GTiff", height=height, width=width, count=1, dtype="float32", nodata=NODATA,
                crs=array.rio.crs, transform=array.rio.transform(), tiled=True, blockxsize=512, blockysize=512,
                sparse_ok=True, bigtiff="if_safer",
            ) as raster:  # fmt: skip
                raster.set_band_description(1, array.attrs["long_name"])
                raster.set_band_unit(1, array.attrs["units"])
                raster.update_tags(
                    **{key: value for key, value in array.attrs.items() if isinstance(value, str)}
                )
                for window, values in blocks:
                    raster.write(
                        np.where(np.isfinite(values), values, NODATA).astype("float32"), 1, window=window
                    )
            # Overviews pick values rather than average them, so that a zone's speed stays a zone's speed.
            rasterio.shutil.copy(
                plain, path, driver="COG", predictor="yes", level=1, resampling="nearest", **_PACKING
            )
    finally:
        plain.unlink(missing_ok=True)
