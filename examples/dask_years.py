"""Makes each year's exposures as a task of a Dask cluster.

    python dask_years.py 1990 1999 data/exposure "era5/*.nc" --shapes regions.geojson --id code

The arguments after the folder go to `cropcurve exposure`. Every worker must see the program and the same files.
"""

import subprocess
import sys

from dask.distributed import Client


def one_year(year: int, folder: str, arguments: list[str]) -> None:
    subprocess.run(["cropcurve", "exposure", *arguments, "--years", str(year), "--out", f"{folder}/{year}"], check=True)


if __name__ == "__main__":
    first, last, folder, *arguments = sys.argv[1:]
    # For a real cluster, give Client its scheduler's address.
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        client.gather(client.map(one_year, range(int(first), int(last) + 1), folder=folder, arguments=arguments))
