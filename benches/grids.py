"""`make bench`, second part: a synthetic season on nClimGrid's cells for all US counties, beside aggfly and xagg."""

import argparse
import csv
import json
import shutil
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from measure import Run, run

HERE = Path(__file__).parent
# As a share of the mean county's value. The three differ a little in how they take a cell's area.
SAME_EXPOSURE = 0.002
PEERS = {
    "decompress": "Only decompressing the season",
    "sine_dd": "aggfly's own `sine_dd`: two bands of degree days, and rain",
    "aggfly": "aggfly, for the program's table",
    "xagg": "xagg, for the program's table",
}


def value_of(row: dict[str, str], name: str) -> float:
    """A column of the program's table or, for a name such as dday10to29, the degree days between two temperatures."""
    if not name.startswith("dday"):
        return float(row[name])
    low, high = map(int, name.removeprefix("dday").split("to"))
    times = [float(row[f"time{degrees}C"]) for degrees in range(low, high + 1)]
    return sum(times) - (times[0] + times[-1]) / 2


def largest_gap(table: Path, seasons: dict[str, dict[str, float]]) -> float:
    ours: dict[tuple[str, str], float] = defaultdict(float)
    with table.open() as file:
        for row in csv.DictReader(file):
            for name in seasons:
                ours[name, row["unit"]] += value_of(row, name)
    gaps = [
        abs(ours[name, county] - value) * len(values) / sum(values.values())
        for name, values in seasons.items()
        for county, value in values.items()
    ]
    return max(gaps) if all(gap == gap for gap in gaps) else float("nan")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--shapes", type=Path, required=True)
    parser.add_argument("--earlier", type=Path, help="another build of the program, to time beside it")
    arguments = parser.parse_args()
    if not arguments.shapes.exists():
        print(f"Skipped the grids: set SHAPES to the Census Bureau's {arguments.shapes.name}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        work, out = Path(folder), Path(folder) / "out"
        run([sys.executable, HERE / "grid_season.py", arguments.shapes, work])
        decade = sorted(work.glob("*.nc"))
        season = decade[:6]

        def ours(files: list[Path], program: Path = arguments.program) -> Run:
            shutil.rmtree(out, ignore_errors=True)
            return run([program, "exposure", *files, "--shapes", arguments.shapes, "--id", "GEOID", "--out", out])

        long, rounds = ours(decade), [ours(season) for _ in range(3)]
        seconds = median(each.seconds for each in rounds)
        print(f"\nA season is {sum(path.stat().st_size for path in season) / 1e6:.0f} MB of files.\n")
        print("| Process | Seconds | Over ours | Peak MiB | Largest gap from ours |\n|---|--:|--:|--:|--:|")
        print(f"| cropcurve | {seconds:.1f} | 1 | {median(each.peak_mib for each in rounds):.0f} | |")
        print(f"| cropcurve, ten seasons | {long.seconds:.1f} | {long.seconds / seconds:.1f} | {long.peak_mib:.0f} | |")
        if arguments.earlier:
            earlier = [ours(season, arguments.earlier) for _ in range(3)]
            took = median(each.seconds for each in earlier)
            print(f"| The earlier program | {took:.1f} | {took / seconds:.1f} | {earlier[0].peak_mib:.0f} | |")
            ours(season)
        for name, label in PEERS.items():
            peer = run([sys.executable, HERE / "grid_peers.py", name, arguments.shapes, *season])
            found, gap = json.loads(peer.stdout.splitlines()[-1]), ""
            if "seasons" in found:
                largest = largest_gap(out / "exposure.csv", found["seasons"])
                if not largest <= SAME_EXPOSURE:
                    sys.exit(f"The program and {name} differ by {largest:.2%}, so their times cannot be compared.")
                gap = f"{largest:.3%}"
            if "in_cells" in found:
                label += f", with {found['in_cells']:.0f} s of numpy in the cells"
            took = found["seconds"]
            print(f"| {label} | {took:.1f} | {took / seconds:.1f} | {peer.peak_mib:.0f} | {gap} |", flush=True)


if __name__ == "__main__":
    main()
