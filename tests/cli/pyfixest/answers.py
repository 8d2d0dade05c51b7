"""Writes a seeded synthetic panel beside this file, and pyfixest's answers on it.

Run it with the packages of benches/requirements.txt. It uses nothing of cropcurve: each answer is one
regression of log yield on the 3 °C steps and on every control, with nothing partialled out beforehand.
"""

import gzip
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pyfixest as pf

HERE = Path(__file__).parent
STATES, COUNTIES, YEARS = 16, 3, range(2001, 2019)
DEGREES = np.arange(-5, 41)
STEPS = range(0, 39, 3)

# Each value of a config's key, and what pyfixest calls it.
CLUSTERS: dict[str, str | dict[str, str]] = {
    "state": {"CRV1": "state"},
    "year": {"CRV1": "year"},
    "county": {"CRV1": "fips"},
    "state+year": {"CRV1": "state+year"},
    "none": "hetero",
}
WEIGHTS = {"none": None, "area": "area"}
FIXED_EFFECTS = {"none": "fips", "year": "fips + year", "state-year": "fips + state_year"}


def make_panel() -> pd.DataFrame:
    """An unbalanced panel whose shocks are shared within states and within years."""
    random = np.random.default_rng(2025)
    places = [1000 * state + county for state in range(1, STATES + 1) for county in range(1, COUNTIES + 1)]
    panel = pd.DataFrame(itertools.product(places, YEARS), columns=["fips", "year"])
    panel = panel[random.random(len(panel)) > 0.1].reset_index(drop=True)
    rows = len(panel)
    state = (panel["fips"] // 1000 - 1).to_numpy()
    year = (panel["year"] - YEARS[0]).to_numpy()

    middle = 18 + random.normal(0, 2, STATES)[state] + random.normal(0, 1, len(YEARS))[year] + random.normal(0, 1, rows)
    shares = np.exp(-(((DEGREES - middle[:, None]) / 16) ** 2)) * random.uniform(0.3, 1.7, (rows, len(DEGREES)))
    days = (184 * shares / shares.sum(axis=1, keepdims=True)).round(1)
    curve = 0.0003 * np.clip(DEGREES - 10, 0, 19) - 0.005 * np.clip(DEGREES - 29, 0, None)
    rain = random.uniform(300, 700, rows).round()

    shocks = random.normal(0, 0.05, len(YEARS))[year] + random.normal(0, 0.05, (STATES, len(YEARS)))[state, year]
    noise = random.normal(0, 0.03 * (1 + state % 3))
    log_yield = 5 + 0.01 * year + days @ curve - ((rain - 550) / 800) ** 2 + shocks + noise
    panel["yield"] = np.exp(log_yield).round(2)
    panel["area"] = random.lognormal(8, 0.7, rows).round()
    panel["prec"] = rain
    panel["data"] = "synthetic"
    return panel.join(pd.DataFrame(days, columns=[f"bin{degrees}" for degrees in DEGREES]))


def regressors(panel: pd.DataFrame) -> pd.DataFrame:
    state = panel["fips"] // 1000
    time = (panel["year"] - 2010) / 10
    columns = {
        "log_yield": np.log(panel["yield"]),
        "state": state,
        "state_year": 10_000 * state + panel["year"],
        "rain1": panel["prec"] / 500,
        "rain2": (panel["prec"] / 500) ** 2,
    }
    for step in STEPS:
        columns[f"step{step}"] = panel[[f"bin{step + offset}" for offset in range(3)]].sum(axis=1)
    for number, power in itertools.product(range(1, STATES + 1), [1, 2]):
        columns[f"trend{number}_{power}"] = (state == number) * time**power
    return panel[["fips", "year", "area"]].join(pd.DataFrame(columns))


def answers(data: pd.DataFrame, cluster: str, weights: str, year_effects: str) -> pd.DataFrame:
    # Year effects absorb one state's trend, and state-year effects absorb them all.
    first_trend = {"none": 1, "year": 2, "state-year": STATES + 1}[year_effects]
    trends = [f"trend{number}_{power}" for number in range(first_trend, STATES + 1) for power in [1, 2]]
    steps = [f"step{step}" for step in STEPS]
    formula = f"log_yield ~ {' + '.join([*steps, 'rain1', 'rain2', *trends])} | {FIXED_EFFECTS[year_effects]}"
    demeaner = pf.MapDemeaner(fixef_tol=1e-13)
    fit = pf.feols(formula, data, vcov=CLUSTERS[cluster], weights=WEIGHTS[weights], demeaner=demeaner, fixef_rm="none")
    table = fit.tidy().loc[steps]
    errors, lower = table["Std. Error"].to_numpy(), table["2.5%"].to_numpy()
    # Two-way clustering can give negative eigenvalues. pyfixest leaves them, and docs/method.md sets them to zero.
    values, vectors = np.linalg.eigh(fit._vcov[: len(steps), : len(steps)])
    if values.min() < 0:
        critical_value = np.nanmedian((table["Estimate"].to_numpy() - lower) / errors)
        errors = np.sqrt(vectors**2 @ values.clip(min=0))
        lower = table["Estimate"].to_numpy() - critical_value * errors
    return pd.DataFrame(
        {
            "cluster": cluster,
            "weights": weights,
            "year_effects": year_effects,
            "temperature": STEPS,
            "estimate": table["Estimate"].to_numpy(),
            "std_error": errors,
            "lower": lower,
        }
    )


def main() -> None:
    panel = make_panel()
    (HERE / "synthetic_panel.csv.gz").write_bytes(gzip.compress(panel.to_csv(index=False).encode(), mtime=0))
    data = regressors(panel)
    tables = [answers(data, *choices) for choices in itertools.product(CLUSTERS, WEIGHTS, FIXED_EFFECTS)]
    pd.concat(tables).to_csv(HERE / "answers.csv", index=False, float_format="%.12g")


if __name__ == "__main__":
    main()
