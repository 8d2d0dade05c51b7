"""The stations study's estimates as a careful economist would get them in Python.

Vectorised numpy and pandas build the panel, pyfixest removes the controls and fits the steps with
clustered errors, and the authors' `fpls` package fits four components. It prints its times and
estimates as JSON. Its clock starts after the imports.
"""

import json
import sys
import tarfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyfixest as pf
from fpls import fit_fpls
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]

FIRST, LAST = 1950, 2018
PERIODS = [(FIRST, LAST), (1950, 1973), (1974, 1997), (1998, 2018)]
MONTH_LENGTHS = np.array([31, 30, 31, 30, 31, 31])  # March to August
MONTH_STARTS = np.cumsum(MONTH_LENGTHS) - MONTH_LENGTHS
DAYS = int(MONTH_LENGTHS.sum())
RENAMED = {29193: 29186, 46102: 46113, 12025: 12086}
BINS = [f"bin{j}" for j in range(39)]
STEPS = [f"step{j}" for j in range(13)]
COMPONENTS = 4


def read_counties(data: Path) -> pd.DataFrame:
    table = pd.read_csv(data / "census/Gaz_counties_national.txt", sep="\t", encoding="latin-1")
    table = table.rename(columns=str.strip).set_index("GEOID")
    return table.loc[table["INTPTLONG"] > -100, ["INTPTLAT", "INTPTLONG"]]


def read_yields(path: Path) -> pd.DataFrame:
    columns = ["Year", "State ANSI", "County ANSI", "Data Item", "Value"]
    table = pd.read_csv(path, usecols=columns, thousands=",").dropna()
    table = table[table["Data Item"].str.contains("YIELD") & (table["Value"] > 0)]
    fips = (table["State ANSI"] * 1000 + table["County ANSI"]).astype(int).replace(RENAMED)
    return pd.DataFrame({"fips": fips, "year": table["Year"], "y": np.log(table["Value"])})


def integers(digits: NDArray[np.uint8]) -> NDArray[np.int32]:
    """Right-aligned integers along the last axis."""
    powers = 10 ** np.arange(digits.shape[-1] - 1, -1, -1, dtype=np.int32)
    size: NDArray[np.int32] = np.where(digits >= ord("0"), digits - ord("0"), 0).astype(np.int32) @ powers
    size[(digits == ord("-")).any(axis=-1)] *= -1
    return size


def parse_station(text: bytes) -> Singles:
    """Minima, maxima and precipitation in tenths, by year and day of the season; NaN for gaps."""
    lines = np.frombuffer(text, np.uint8).reshape(-1, 270)
    year, month = integers(lines[:, 11:15]) - FIRST, integers(lines[:, 15:17]) - 3
    names = lines[:, 17:21].copy().view("S4").ravel()
    element = np.select([names == b"TMIN", names == b"TMAX", names == b"PRCP"], [0, 1, 2], -1)
    keep = (element >= 0) & (year >= 0) & (year <= LAST - FIRST) & (month >= 0) & (month < 6)
    fields, year, month, element = lines[keep, 21:269].reshape(-1, 31, 8), year[keep], month[keep], element[keep]
    values = integers(fields[:, :, :5])
    good = (values != -9999) & (fields[:, :, 6] == ord(" ")) & (np.arange(31) < MONTH_LENGTHS[month, None])
    line, day = np.nonzero(good)
    readings = np.full((LAST - FIRST + 1, 3, DAYS), np.nan, np.float32)
    readings[year[line], element[line], MONTH_STARTS[month[line]] + day] = values[good]
    return readings


def read_stations(data: Path) -> tuple[Floats, Singles]:
    with (data / "noaa/ghcnd-stations.txt").open(encoding="latin-1") as listing:
        places = {line[:11]: (float(line[12:20]), float(line[21:30])) for line in listing}
    found, readings = [], []
    with tarfile.open(data / "noaa/ghcnd_hcn.tar.gz") as archive:
        for member in archive:
            file = archive.extractfile(member) if member.name.endswith(".dly") else None
            if file is not None:
                found.append(places[Path(member.name).stem])
                readings.append(parse_station(file.read()))
    return np.array(found), np.stack(readings, axis=1)


def station_weights(counties: Floats, stations: Floats) -> Floats:
    a, b = np.radians(counties)[:, None, :], np.radians(stations)[None, :, :]
    half = np.sin((a - b) / 2) ** 2
    km = 2 * 6371 * np.arcsin(np.sqrt(half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1]))
    return np.where(km <= 200, np.maximum(km, 10) ** -2, 0)


def season(weights: Floats, readings: Singles) -> Floats:
    """One year's bins and precipitation for every county; NaN where a day is missing."""
    flat = readings.reshape(len(readings), -1).astype(float)
    with np.errstate(invalid="ignore", divide="ignore"):
        means = ((weights @ np.nan_to_num(flat)) / (weights @ ~np.isnan(flat)) / 10).reshape(-1, 3, DAYS)
        middle, reach = (means[:, 0] + means[:, 1]) / 2, np.abs(means[:, 1] - means[:, 0]) / 2
        angles = [np.arccos(np.clip((t - middle) / reach, -1, 1)).sum(axis=1) for t in range(len(BINS) + 1)]
    return np.column_stack([-np.diff(np.column_stack(angles)) / np.pi, means[:, 2].sum(axis=1)])


def build_weather(data: Path) -> pd.DataFrame:
    counties = read_counties(data)
    places, readings = read_stations(data)
    weights = station_weights(counties.to_numpy(), places)
    with ThreadPoolExecutor(2) as pool:
        seasons = list(pool.map(lambda year: season(weights, year), readings))
    index = pd.MultiIndex.from_product([range(FIRST, LAST + 1), counties.index], names=["year", "fips"])
    return pd.DataFrame(np.concatenate(seasons), index=index, columns=[*BINS, "prec"]).dropna().reset_index()


def partial_out(panel: pd.DataFrame) -> pd.DataFrame:
    """County effects by pyfixest's demeaning, then trends and precipitation by least squares."""
    state = (panel["fips"] // 1000).to_numpy()
    dummies = pd.get_dummies(state, dtype=float).to_numpy()
    year, rain = (panel[["year"]].to_numpy() - 1984) / 35, panel[["prec"]].to_numpy() / 500
    columns = np.column_stack([panel[["y", *BINS]], dummies * year, dummies * year**2, rain, rain**2])
    counties = pd.factorize(panel["fips"])[0].astype(np.uint64)[:, None]
    within, _ = pf.estimation.demean(columns, counties, np.ones(len(panel)))
    targets, controls = np.hsplit(within, [1 + len(BINS)])
    fitted = controls @ np.linalg.lstsq(controls.T @ controls, controls.T @ targets)[0]
    return pd.DataFrame(targets - fitted, columns=["y", *BINS]).assign(state=state, year=panel["year"].to_numpy())


def estimate(panel: pd.DataFrame) -> dict[str, list[float]]:
    residuals = partial_out(panel)
    residuals[STEPS] = residuals[BINS].to_numpy().reshape(-1, len(STEPS), 3).sum(axis=2)
    curves = {}
    for first, last in PERIODS:
        rows = residuals[residuals["year"].between(first, last)]
        path, _ = fit_fpls(rows[BINS[:37]].to_numpy(), rows["y"].to_numpy(), m_max=COMPONENTS, ds=1.0)
        steps = pf.feols(f"y ~ {' + '.join(STEPS)} - 1", data=rows[["y", "state", *STEPS]], vcov={"CRV1": "state"})
        curves[f"{first}-{last} fpls"] = path[:, COMPONENTS].tolist()
        curves[f"{first}-{last} steps"] = np.repeat(steps.coef().to_numpy(), 3).tolist()
    return curves


def warm_up() -> None:
    """Makes pyfixest finish its lazy imports before the clock starts."""
    table = pd.DataFrame(np.random.default_rng(1).normal(size=(40, 2)), columns=["x", "y"])
    pf.feols("y ~ x | g", data=table.assign(g=np.arange(40) % 4), vcov={"CRV1": "g"})


def main(data: Path) -> None:
    warm_up()
    start = time.perf_counter()
    weather = build_weather(data)
    panels = {crop: read_yields(data / f"nass/{crop}.csv.gz").merge(weather) for crop in ["corn", "soybeans"]}
    loaded = time.perf_counter()
    curves = {f"{crop} {name}": curve for crop, panel in panels.items() for name, curve in estimate(panel).items()}
    json.dump({"panel": loaded - start, "estimates": time.perf_counter() - loaded, "curves": curves}, sys.stdout)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
