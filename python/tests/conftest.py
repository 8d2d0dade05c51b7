"""Small synthetic inputs, and the installed command."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

PLACES = [f"{region}{number}" for region in "ABCD" for number in range(3)]
YEARS = range(2001, 2019)


@pytest.fixture(scope="session")
def synthetic_tables():
    random = np.random.default_rng(1)
    weather, yields = [], []
    for index, place in enumerate(PLACES):
        for year in YEARS:
            dates = pd.date_range(f"{year}-05-01", f"{year}-07-31")
            mean = 18 + index / 2 + random.normal(scale=2) + random.normal(scale=3, size=len(dates))
            rain = random.exponential(3, len(dates)).round(1)
            days = {"date": dates, "tmin": (mean - 6).round(1), "tmax": (mean + 6).round(1), "prec": rain}
            weather.append(pd.DataFrame({"place": place, **days}))
            log_yield = 2 - np.maximum(mean - 23, 0).sum() / 400 + random.normal(scale=0.03)
            yields.append((place, place[0], year, round(np.exp(log_yield), 3), 100 + index))
    return pd.concat(weather, ignore_index=True), pd.DataFrame(
        yields, columns=["place", "region", "year", "yield", "area"]
    )


@pytest.fixture
def weather(synthetic_tables):
    return synthetic_tables[0].copy()


@pytest.fixture
def yields(synthetic_tables):
    return synthetic_tables[1].copy()


@pytest.fixture
def study():
    """Makes the config of a study from its weather and its yields."""

    def config(weather, yields, **keys):
        return {
            "title": "A synthetic study",
            "years": [YEARS[0], YEARS[-1]],
            "columns": {"unit": "place", "group": "region"},
            "weather": {"source": "daily", "daily": weather},
            "crops": {"maize": {"yields": yields, "months": [5, 7]}},
            "inference": {"draws": 99},
            **keys,
        }

    return config


@pytest.fixture
def command():
    def run(*arguments, **options):
        program = Path(sys.executable).with_name("cropcurve")
        return subprocess.run([program, *arguments], capture_output=True, text=True, **options)

    return run


@pytest.fixture
def assert_same_tables():
    """Holds frames to the CSV files in a folder."""

    def check(tables, folder):
        assert set(tables) == {file.stem for file in folder.glob("*.csv")}
        for name, frame in tables.items():
            written = pd.read_csv(folder / f"{name}.csv", dtype=frame.dtypes.to_dict())
            pd.testing.assert_frame_equal(frame, written, rtol=1e-12, atol=1e-12, obj=name)

    return check
