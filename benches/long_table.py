"""`make bench`: a synthetic long table of two million rows, of which a crop's `where` keeps one in a hundred."""

import argparse
import random
import tempfile
from pathlib import Path
from statistics import median

from measure import run

PLACES = 500
YEARS = range(1981, 2021)
ITEMS = 50
ELEMENTS = {"Yield": "kg/ha", "Area harvested": "ha"}
STUDY = f"""
years = [{YEARS[0]}, {YEARS[-1]}]
weather = {{ source = "exposure", files = ["exposure.csv"] }}
columns = {{ unit = "place", group = "Region" }}

[crops.maize]
yields = "long.csv"
where = {{ Item = "Crop 7", Element = "Yield" }}
area_where = {{ Item = "Crop 7", Element = "Area harvested" }}
months = [7, 7]
"""


def write_yields(path: Path) -> None:
    generator = random.Random(1)
    with path.open("w") as file:
        file.write("place,Region,Item,Element,Year,Unit,Value,Flag,Note\n")
        for place in range(PLACES):
            for item in range(ITEMS):
                for element, unit in ELEMENTS.items():
                    series = f"{place},Region {place % 20},Crop {item},{element}"
                    file.writelines(f"{series},{year},{unit},{generator.randrange(3000, 6000)},A,\n" for year in YEARS)


def write_exposure(path: Path) -> None:
    thresholds = range(-5, 41)
    july = ",".join(f"{31 * min(1, max(0, (35 - threshold) / 20)):.2f}" for threshold in thresholds)
    with path.open("w") as file:
        file.write("place,year,month,prec," + ",".join(f"time{threshold}C" for threshold in thresholds) + "\n")
        file.writelines(f"{place},{year},7,90,{july}\n" for place in range(PLACES) for year in YEARS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        write_yields(work / "long.csv")
        write_exposure(work / "exposure.csv")
        (work / "study.toml").write_text(STUDY)
        command = [arguments.program, "panel", work / "study.toml", "--data", work, "--out"]
        runs = [run([*command, work / f"out{number}"]) for number in range(arguments.rounds)]

    rows = PLACES * len(YEARS) * ITEMS * len(ELEMENTS)
    seconds = median(own.seconds for own in runs)
    peak = median(own.peak_mib for own in runs)
    print(f"\nA long table of {rows:,} rows takes {seconds:.1f} s and {peak:.0f} MiB. {runs[0].stdout.splitlines()[0]}")


if __name__ == "__main__":
    main()
