"""The work of `cropcurve exposure`, by aggfly or by xagg; or only the decompressing of its files.

Neither has the time above a temperature on a sine-wave day, so numpy takes that in each cell, on two threads. The
package makes the weights and the averages. It prints the seconds without imports, and each county's season.
"""

import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import aggfly
import geopandas
import netCDF4
import numpy as np
import pandas as pd
import xagg
import xarray

THRESHOLDS = range(-5, 41)
VARIABLES = ["tmin", "tmax", "prcp"]
# What the peers must agree with the program on: the season's rain, and its days from these temperatures up.
CHECKED = {"prec": 2, "time10C": 18, "time29C": 37}
LAYERS = len(VARIABLES) + len(THRESHOLDS)


def read(path: str) -> list[np.ndarray]:
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        return [file[name][:] for name in VARIABLES]


def month_in_cells(path: str) -> np.ndarray:
    low, high, rain = read(path)
    land = ~np.isnan(low[0])
    layers = np.full((LAYERS, *land.shape), np.nan, dtype=np.float32)
    layers[:3] = low.mean(axis=0), high.mean(axis=0), rain.sum(axis=0)
    middle, per_degree = (low[:, land] + high[:, land]) / 2, 2 / (high[:, land] - low[:, land])

    def time_above(threshold: int) -> np.ndarray:
        days = (np.arccos(np.clip((threshold - at) * per, -1, 1)) for at, per in zip(middle, per_degree, strict=True))
        return np.asarray(sum(days) / np.pi)

    with ThreadPoolExecutor(2) as pool:
        layers[3:, land] = list(pool.map(time_above, THRESHOLDS))
    return layers


def by_xagg(cells: xarray.DataArray, counties: geopandas.GeoDataFrame) -> np.ndarray:
    dataset = cells.rename(latitude="lat", longitude="lon").to_dataset(name="value")
    with xagg.set_options(silent=True):
        weights = xagg.pixel_overlaps(dataset, counties)
        return np.asarray(xagg.aggregate(dataset, weights, impl="numba").to_dataset()["value"].transpose(..., "time"))


def by_aggfly(cells: xarray.DataArray, counties: geopandas.GeoDataFrame) -> np.ndarray:
    dataset = aggfly.Dataset(cells.chunk({"time": LAYERS}), lon_is_360=False)
    weights = aggfly.weights_from_objects(dataset, aggfly.georegions_from_gdf(counties, "GEOID"), verbose=False)
    weights.calculate_weights()
    table = aggfly.aggregate_dataset(weights, dataset).pivot(index="GEOID", columns="time", values="variable")
    return np.asarray(table.loc[counties["GEOID"]])


def main(peer: str, shapes: str, paths: list[str]) -> None:
    start = time.perf_counter()
    if peer == "decompress":
        for path in paths:
            read(path)
        print(json.dumps({"seconds": time.perf_counter() - start}))
        return
    counties = geopandas.read_file(shapes).to_crs(4326)
    counties = counties[~counties["STATEFP"].isin(["02", "15", "72"])].reset_index(drop=True)
    with netCDF4.Dataset(paths[0]) as file:
        stored = [file[name][:] for name in ["lat", "lon"]]
    latitudes, longitudes = (np.linspace(float(axis[0]), float(axis[-1]), len(axis)) for axis in stored)
    # Both packages average along a time axis, so each month's layers are laid out as one.
    axes = {
        "time": pd.date_range("2000-01-01", periods=LAYERS * len(paths)),
        "latitude": latitudes,
        "longitude": longitudes,
    }
    cells = xarray.DataArray(np.concatenate([month_in_cells(path) for path in paths]), coords=axes, dims=list(axes))
    in_cells = time.perf_counter() - start
    seasons = (
        {"xagg": by_xagg, "aggfly": by_aggfly}[peer](cells, counties).reshape(len(counties), -1, LAYERS).sum(axis=1)
    )
    values = {
        name: dict(zip(counties["GEOID"], seasons[:, layer].tolist(), strict=True)) for name, layer in CHECKED.items()
    }
    print(json.dumps({"seconds": time.perf_counter() - start, "in_cells": in_cells, "seasons": values}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3:])
