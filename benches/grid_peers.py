"""The work of `cropcurve exposure`, by aggfly or by xagg; or only the decompressing of its files.

aggfly has degree days on a sine-wave day (`sine_dd`), and the peer of that name takes two bands of them and the rain,
which is what its users do. Neither package has the time above each temperature, so for the program's whole table numpy
takes that in each cell, on two threads, and the package makes the weights and the averages. It prints the seconds
without imports, and each county's season.
"""

import json
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import aggfly
import dask
import dask.array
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
# The netCDF library must not be called from two threads at once.
READING = threading.Lock()
DEGREE_DAYS = {"dday10to29": [10, 29, 0], "dday29to40": [29, 40, 0]}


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


def aggfly_weights(dataset: aggfly.Dataset, counties: geopandas.GeoDataFrame) -> aggfly.GridWeights:
    weights = aggfly.weights_from_objects(dataset, aggfly.georegions_from_gdf(counties, "GEOID"), verbose=False)
    weights.calculate_weights()
    return weights


def by_aggfly(cells: xarray.DataArray, counties: geopandas.GeoDataFrame) -> np.ndarray:
    dataset = aggfly.Dataset(cells.chunk({"time": LAYERS}), lon_is_360=False)
    table = aggfly.aggregate_dataset(aggfly_weights(dataset, counties), dataset)
    return np.asarray(table.pivot(index="GEOID", columns="time", values="variable").loc[counties["GEOID"]])


def steps_of(path: str, names: list[str]) -> np.ndarray:
    """Each day as one step for each of the variables with these names."""
    with READING, netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        days = np.stack([file[name][:] for name in names], axis=1)
    return days.reshape(-1, *days.shape[2:])


def by_sine_dd(
    paths: list[str], space: dict[str, np.ndarray], counties: geopandas.GeoDataFrame
) -> dict[str, pd.Series]:
    months = [xarray.open_dataset(path)["time"].to_index() for path in paths]

    def dataset(names: list[str]) -> aggfly.Dataset:
        shapes = [(len(names) * len(days), *map(len, space.values())) for days in months]
        parts = [
            dask.array.from_delayed(dask.delayed(steps_of)(path, names), shape, np.float32)
            for path, shape in zip(paths, shapes, strict=True)
        ]
        times = pd.date_range(months[0][0], periods=sum(shape[0] for shape in shapes), freq=f"{24 // len(names)}h")
        axes = {"time": times, **space}
        return aggfly.Dataset(xarray.DataArray(dask.array.concatenate(parts), axes, list(axes)), lon_is_360=False)

    monthly = ("aggregate", {"calc": "sum", "groupby": "month"})
    bands = {
        name: [("aggregate", {"calc": "sine_dd", "groupby": "date", "ddargs": band}), monthly]
        for name, band in DEGREE_DAYS.items()
    }
    # aggfly takes a day's extremes from its steps, so each day has its minimum and its maximum as two steps.
    extremes = dataset(["tmin", "tmax"])
    weights = aggfly_weights(extremes, counties)
    heat = aggfly.aggregate_dataset(weights, extremes, bands, engine="numba")
    rain = aggfly.aggregate_dataset(weights, dataset(["prcp"]), {"prec": [monthly]}, engine="numba")
    return {
        name: table.groupby("GEOID")[name].sum() for table, names in [(heat, bands), (rain, ["prec"])] for name in names
    }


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
    space = {"latitude": latitudes, "longitude": longitudes}
    if peer == "sine_dd":
        found = by_sine_dd(paths, space, counties)
        # Sums over whole degrees give the thin hot band only to some percent, so that is not compared.
        totals = {name: found[name].to_dict() for name in ["prec", "dday10to29"]}
        print(json.dumps({"seconds": time.perf_counter() - start, "seasons": totals}))
        return
    # Both packages average along a time axis, so each month's layers are laid out as one.
    axes = {"time": pd.date_range("2000-01-01", periods=LAYERS * len(paths)), **space}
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
