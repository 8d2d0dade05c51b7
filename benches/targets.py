"""`make bench`: the four ratios that the shipped build is tuned for.

Every round runs each contender once, in turn, and each ratio is the median of the rounds' own.
"""

import argparse
import json
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from measure import run

HERE = Path(__file__).parent
STATIONS = HERE.parent / "config/stations.toml"
MONTE_CARLO = HERE.parent / "config/monte_carlo.toml"
SCENARIO = """
[scenarios."2 °C worldwide"]
file = {file}
variable = "tas"
scale = 2
"""

Seconds = dict[str, float]


@dataclass(frozen=True)
class Ratio:
    name: str
    target: float
    of_round: Callable[[Seconds], float]


RATIOS = [
    Ratio("The stations study, over `gzip -t` of its weather", 1.1, lambda s: s["stations"] / s["gzip"]),
    Ratio("500 draws of the Monte Carlo, over the same", 4.5, lambda s: s["500 draws"] / s["gzip"]),
    Ratio("What a scenario of 40 models adds, over the study", 0.5, lambda s: s["scenario"] / s["stations"] - 1),
    Ratio("`FPLS` by cv, over ikpls's fast cross-validation", 1.0, lambda s: s["FPLS"] / s["ikpls"]),
]


def one_round(program: Path, data: Path, work: Path) -> Seconds:
    def study(config: Path) -> float:
        return run([program, "run", config, "--data", data, "--out", work / "out" / config.stem]).seconds

    seconds = {
        "gzip": run(["gzip", "-t", data / "noaa/ghcnd_hcn.tar.gz"]).seconds,
        "stations": study(STATIONS),
        "scenario": study(work / "scenario.toml"),
        "500 draws": run([program, "simulate", work / "draws.toml", "--out", work / "out/draws"]).seconds,
        **json.loads(run([sys.executable, HERE / "cross_validation.py"]).stdout),
    }
    shutil.rmtree(work / "out")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--patterns", type=Path, required=True, help="cmip5_seasonal_patterns.nc")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        scenario = SCENARIO.format(file=json.dumps(str(arguments.patterns.resolve())))
        (work / "scenario.toml").write_text(STATIONS.read_text() + scenario)
        (work / "draws.toml").write_text(MONTE_CARLO.read_text().replace("draws = 5000", "draws = 500"))
        rounds = [one_round(arguments.program, arguments.data, work) for _ in range(arguments.rounds)]
    print(f"Medians of {len(rounds)} rounds.\n\n| Work | Seconds |\n|---|--:|")
    for name in rounds[0]:
        print(f"| {name} | {median(seconds[name] for seconds in rounds):.2f} |")
    print("\n| Ratio | Median | Least | Most | Target |\n|---|--:|--:|--:|--:|")
    for ratio in RATIOS:
        values = [ratio.of_round(seconds) for seconds in rounds]
        print(f"| {ratio.name} | {median(values):.2f} | {min(values):.2f} | {max(values):.2f} | {ratio.target} |")


if __name__ == "__main__":
    main()
