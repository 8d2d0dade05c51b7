"""`make bench`: one large synthetic panel, with few groups and with many, and read from CSV and from Parquet."""

import argparse
import math
import random
import shutil
import tempfile
from pathlib import Path
from statistics import median

from measure import Run, run

PLACES = 12_000
YEARS = range(1977, 2019)
GROUPS = 30
THRESHOLDS = range(-5, 41)
SEASONS = 5_000
STUDY = f'years = [{YEARS[0]}, {YEARS[-1]}]\ncolumns.unit = "place"\n'
GROUPED = STUDY + 'columns.group = "region"\n'
FEW, MANY, PARQUET = "In 30 groups", "Each place its own group", "In 30 groups, from Parquet"
CONFIGS = {
    FEW: GROUPED + 'crops.corn.panel = "csv/panel/corn.csv"\n',
    MANY: STUDY + 'crops.corn.panel = "panel.csv"\n',
    PARQUET: GROUPED + 'crops.corn.panel = "parquet/panel/corn.parquet"\n',
}


def season(generator: random.Random) -> list[float]:
    """The days of a synthetic season that are at or above each threshold."""
    middle = generator.gauss(19, 2)
    reach = generator.uniform(19, 24)
    positions = (max(-1.0, min(1.0, (threshold - middle) / reach)) for threshold in THRESHOLDS)
    return [184 * (0.5 - 0.75 * x + 0.25 * x**3) for x in positions]


def write_panel(path: Path) -> None:
    generator = random.Random(1)
    seasons = [season(generator) for _ in range(SEASONS)]
    cells = [",".join(f"{days:.2f}" for days in times) for times in seasons]
    with path.open("w") as file:
        file.write("place,region,year,yield,prec," + ",".join(f"time{t}C" for t in THRESHOLDS) + "\n")
        for place in range(PLACES):
            for year in YEARS:
                drawn = generator.randrange(SEASONS)
                hot_days = seasons[drawn][THRESHOLDS.index(30)]
                crop_yield = math.exp(4 - 0.01 * hot_days + generator.gauss(0, 0.1))
                rain = generator.randrange(300, 700)
                file.write(f"{place},{place % GROUPS},{year},{crop_yield:.2f},{rain},{cells[drawn]}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    runs: dict[str, list[Run]] = {name: [] for name in CONFIGS}
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        config = work / "study.toml"
        write_panel(work / "panel.csv")
        # The program writes both formats, so that they have the same columns and the same numbers.
        config.write_text(GROUPED + 'crops.corn.panel = "panel.csv"\n')
        for form in ["csv", "parquet"]:
            run([arguments.program, "panel", config, "--data", work, "--out", work / form, "--format", form])
        for _ in range(arguments.rounds):
            for name, text in CONFIGS.items():
                config.write_text(text)
                runs[name].append(
                    run([arguments.program, "run", config, "--data", work, "--out", work / "out", "--timings"])
                )
                shutil.rmtree(work / "out")

    print(f"\n| {PLACES:,} places × {len(YEARS)} years | Seconds | Of that, loading | Peak MiB |\n|---|--:|--:|--:|")
    for name, rounds in runs.items():
        seconds = median(own.seconds for own in rounds)
        loading = median(own.time_in("panel") for own in rounds)
        print(f"| {name} | {seconds:.1f} | {loading:.1f} | {median(own.peak_mib for own in rounds):.0f} |")
    pairs = list(zip(runs[MANY], runs[FEW], strict=True))
    time = median(many.seconds / few.seconds for many, few in pairs)
    memory = median(many.peak_mib / few.peak_mib for many, few in pairs)
    print(f"\nMany groups take {time:.2f} times the time of few, and {memory:.2f} times the memory.")


if __name__ == "__main__":
    main()
