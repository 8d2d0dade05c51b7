"""Writes a synthetic season on nClimGrid's cells and in its layout, and copies of it for nine more years."""

import calendar
import shutil
import sys
from datetime import date
from pathlib import Path
from typing import Any

import geopandas
import netCDF4
import numpy as np
import shapely

LATITUDES, LONGITUDES = 24.5625 + np.arange(596) / 24, -124.6875 + np.arange(1385) / 24
YEARS, MONTHS = range(2001, 2011), range(3, 9)
UNITS = {"tmin": "degree_Celsius", "tmax": "degree_Celsius", "prcp": "millimeter"}


def days(year: int, month: int) -> range:
    first = (date(year, month, 1) - date(1800, 1, 1)).days
    return range(first, first + calendar.monthrange(year, month)[1])


def path_of(folder: Path, year: int, month: int) -> Path:
    return folder / f"ncdd-{year}{month:02}-grd-scaled.nc"


def main(shapes: str, folder: Path) -> None:
    x, y = np.meshgrid(LONGITUDES, LATITUDES)
    land = shapely.contains_xy(geopandas.read_file(shapes).union_all().buffer(0.06), x, y)
    random = np.random.default_rng(1)

    def pattern(size: float) -> np.ndarray:
        """Weather systems some hundreds of kilometres wide, with a little noise in each cell."""
        east, north = random.uniform(0, 7, 2)
        waves = np.outer(np.sin(LATITUDES / 2.5 + north), np.sin(LONGITUDES / 4 + east))
        return np.asarray(size * waves + random.normal(scale=0.05, size=x.shape))

    for month in MONTHS:
        first = path_of(folder, YEARS[0], month)
        with netCDF4.Dataset(first, "w") as file:
            file.title = "Synthetic weather"
            for name, kind, units, values in [
                ("time", "i4", "days since 1800-01-01", list(days(YEARS[0], month))),
                ("lat", "f4", "degrees_north", list(LATITUDES)),
                ("lon", "f4", "degrees_east", list(LONGITUDES)),
            ]:
                file.createDimension(name, len(values))
                file.createVariable(name, kind, name).units = units
                file[name][:] = values
            for name, units in UNITS.items():
                layout: dict[str, Any] = {"zlib": True, "chunksizes": (1, *x.shape), "least_significant_digit": 2}
                file.createVariable(name, "f4", ("time", "lat", "lon"), fill_value=np.nan, **layout).units = units
            for day in range(len(days(YEARS[0], month))):
                low = 17 - 0.7 * (y - 37) - 4.2 * abs(month + day / 31 - 7.7) + pattern(5)
                for name, field in zip(
                    UNITS, [low, low + 13 + pattern(4), np.maximum(pattern(20) - 3, 0)], strict=True
                ):
                    file[name][day] = np.where(land, field, np.nan)
        for year in YEARS[1:]:
            with netCDF4.Dataset(shutil.copy(first, path_of(folder, year, month)), "a") as file:
                file["time"][:] = list(days(year, month))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
