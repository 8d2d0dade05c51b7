"""The Dask example, on a local cluster of two workers, against a single run. `cropcurve` must be on the PATH."""

import json
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np

EXAMPLE = Path(__file__).parent.parent / "examples/dask_years.py"


def test_years_made_apart_join_into_the_single_run(tmp_path):
    with netCDF4.Dataset(tmp_path / "synthetic.nc", "w") as file:
        axes = [("time", "days since 2001-01-01", 1095), ("lat", "degrees_north", 2), ("lon", "degrees_east", 3)]
        for name, units, length in axes:
            file.createDimension(name, length)
            file.createVariable(name, "f8", name).units = units
            file[name][:] = np.arange(length)
        low = np.random.default_rng(1).uniform(-5, 25, (1095, 2, 3))
        for name, values in [("tmin", low), ("tmax", low + 12)]:
            file.createVariable(name, "f4", ("time", "lat", "lon"), zlib=True).units = "degC"
            file[name][:] = values
    geometry = {"type": "Polygon", "coordinates": [[[0, 0], [2, 0], [1, 1], [0, 0]]]}
    feature = {"type": "Feature", "properties": {"code": "a"}, "geometry": geometry}
    (tmp_path / "shapes.json").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    arguments = ["synthetic.nc", "--shapes", "shapes.json", "--id", "code"]

    subprocess.run(["cropcurve", "exposure", *arguments, "--out", "single"], cwd=tmp_path, check=True)
    subprocess.run([sys.executable, EXAMPLE, "2001", "2003", "parts", *arguments], cwd=tmp_path, check=True)

    def rows(pattern):
        return [row for table in sorted(tmp_path.glob(pattern)) for row in table.read_text().splitlines()[1:]]

    assert len(rows("single/exposure.csv")) == 36
    assert rows("parts/*/exposure.csv") == rows("single/exposure.csv")
