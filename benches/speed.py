"""`make bench`: time and memory by stage, and ratios that are measured side by side.

Every round runs each contender once, in turn, and every figure is the median over the rounds. This
process imports nothing large, because a child's peak memory starts from its parent's.
"""

import argparse
import csv
import json
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from measure import Run, run

HERE = Path(__file__).parent
STATIONS = HERE.parent / "config/stations.toml"
ROBUSTNESS, MONTE_CARLO = HERE.parent / "config/robustness.toml", HERE.parent / "config/monte_carlo.toml"
SEASONS = HERE.parent / "config/seasons.toml"
SAME_ESTIMATES = 1e-8
SYNTHETIC = """
years = [1950, 2018]
periods = [[1950, 1973], [1974, 1997], [1998, 2018]]
weather = {{ source = "synthetic", states = 30, counties_per_state = {counties} }}
crops = {{ corn.months = [3, 8], soybeans.months = [3, 8] }}
"""

Round = dict[str, Run]


def peer_time(runs: Round, *parts: str) -> float:
    times = json.loads(runs["peer"].stdout)
    return sum(float(times[part]) for part in parts)


RATIOS: dict[str, Callable[[Round], float]] = {
    "Raw files to estimates, the peer over ours": lambda r: (
        peer_time(r, "panel", "estimates") / r["cold"].time_in("inputs", "panel", "controls", "estimates")
    ),
    "The robustness study over the stations study, time": lambda r: r["robustness"].seconds / r["cold"].seconds,
    "The same, memory": lambda r: r["robustness"].peak_mib / r["cold"].peak_mib,
    "The seasons study over the stations study, time": lambda r: r["seasons"].seconds / r["cold"].seconds,
    "The same without its forecast and its scenario": lambda r: r["phases"].seconds / r["cold"].seconds,
    "Ten times the rows (synthetic), time": lambda r: r["large"].seconds / r["small"].seconds,
    "The same for memory": lambda r: r["large"].peak_mib / r["small"].peak_mib,
    "scikit-learn's PLS over `fit`, with its test, bands and report": lambda r: (
        float(r["scikit-learn"].stdout) / r["fit"].seconds
    ),
    "The same over its reading, folds, fit and test alone": lambda r: (
        float(r["scikit-learn"].stdout) / r["fit"].time_in("read", "fit")
    ),
}


def largest_gap(curves_file: Path, peer: Run) -> float:
    """The largest difference between the program's estimates and the peer's."""
    ours: dict[str, list[float]] = {}
    with curves_file.open() as file:
        for row in csv.DictReader(file):
            ours.setdefault(f"{row['crop']} {row['period']} {row['estimator']}", []).append(float(row["estimate"]))
    theirs: dict[str, list[float]] = json.loads(peer.stdout)["curves"]
    return max(abs(a - b) for name, curve in theirs.items() for a, b in zip(ours[name], curve, strict=True))


def write_inputs(work: Path) -> None:
    edited = STATIONS.read_text().replace("[1974, 1997], [1998, 2018]", "[1974, 1990], [1991, 2018]")
    (work / "edited.toml").write_text(edited.replace('components = "paper"', 'components = "calibrated"'))
    (work / "phases.toml").write_text(SEASONS.read_text().partition("[forecast]")[0])
    for name, counties in [("small", 60), ("large", 600)]:
        (work / f"{name}.toml").write_text(SYNTHETIC.format(counties=counties))
    run([sys.executable, HERE / "wide_curves.py", work / "curves.csv"])


def one_round(program: Path, data: Path, work: Path) -> tuple[Round, float]:
    out = work / "out"

    def study(config: Path, folder: str) -> Run:
        return run([program, "run", config, "--data", data, "--out", out / folder, "--timings"])

    runs = {
        "cold": study(STATIONS, "stations"),
        "peer": run([sys.executable, HERE / "peer.py", data]),
    }
    gap = largest_gap(out / "stations/tables/curves.csv", runs["peer"])
    if not gap <= SAME_ESTIMATES:
        sys.exit(f"The program and the peer differ by {gap:.1e}, so their times cannot be compared.")
    runs["rerun"] = study(work / "edited.toml", "stations")
    runs["robustness"] = study(ROBUSTNESS, "robustness")
    runs["seasons"] = study(SEASONS, "seasons")
    runs["phases"] = study(work / "phases.toml", "phases")
    runs["small"] = study(work / "small.toml", "small")
    runs["large"] = study(work / "large.toml", "large")
    runs["fit"] = run([program, "fit", work / "curves.csv", "--components", "cv", "--out", out / "fit", "--timings"])
    runs["scikit-learn"] = run([sys.executable, HERE / "pls_peer.py", work / "curves.csv"])
    shutil.rmtree(out)
    return runs, gap


def report(rounds: list[Round], gap: float, simulations: Run) -> None:
    print(f"Medians of {len(rounds)} rounds. The estimates agree with the peer's to {gap:.0e}.\n")
    print("| Stage of the stations study | Seconds | Peak MiB so far |\n|---|--:|--:|")
    for name in rounds[0]["cold"].stages:
        stages = [runs["cold"].stages[name] for runs in rounds]
        print(f"| {name} | {median(s.seconds for s in stages):.2f} | {median(s.peak_mib for s in stages):.0f} |")

    print("\n| Process | Seconds | Peak MiB |\n|---|--:|--:|")
    for name in rounds[0]:
        seconds, peak = median(r[name].seconds for r in rounds), median(r[name].peak_mib for r in rounds)
        print(f"| {name} | {seconds:.2f} | {peak:.0f} |")
    print(f"| simulations, once | {simulations.seconds:.0f} | {simulations.peak_mib:.0f} |")
    for part in ["panel", "estimates"]:
        print(f"| peer, its {part} without imports | {median(peer_time(runs, part) for runs in rounds):.2f} | |")

    print("\n| Ratio | |\n|---|--:|")
    for name, ratio in RATIOS.items():
        print(f"| {name} | {median(map(ratio, rounds)):.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    run([arguments.program, "check", STATIONS, "--data", arguments.data])
    rounds, gaps = [], []
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        for number in range(arguments.rounds):
            print(f"round {number + 1} of {arguments.rounds}", file=sys.stderr)
            runs, gap = one_round(arguments.program, arguments.data, Path(folder))
            rounds.append(runs)
            gaps.append(gap)
        simulations = run([arguments.program, "simulate", MONTE_CARLO, "--out", Path(folder) / "out"])
    report(rounds, max(gaps), simulations)


if __name__ == "__main__":
    main()
