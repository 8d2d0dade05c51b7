"""`run` and `panel` give what the command does, and leave the process as they found it."""

import html
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import tomllib
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cropcurve
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

pytestmark = pytest.mark.filterwarnings("ignore::cropcurve.StudyWarning")

ROOT = Path(__file__).parents[2]
WORLD = ROOT.parent / "shared/world"


def synthetic(**keys):
    weather = {"source": "synthetic", "states": 6, "counties_per_state": 3}
    config = {"years": [1991, 2010], "weather": weather, "crops": {"corn": {"months": [3, 8]}}}
    return config | {"inference": {"draws": 99}} | keys


def test_the_command_runs_the_demo_and_python_gives_the_same(command, assert_same_tables, tmp_path):
    assert command("init", "config", cwd=tmp_path).returncode == 0
    printed = command("run", "config/demo.toml", cwd=tmp_path).stdout
    results = cropcurve.run(tmp_path / "config/demo.toml")
    assert_same_tables(results.tables, tmp_path / "output/demo/tables")
    assert printed.startswith(results.summary) and "synthetic" in results.summary
    assert results.html == (tmp_path / "output/demo/report.html").read_text()
    assert html.escape(results.html) in results._repr_html_()
    assert set(results.tables["warming"]["data"]) == {"synthetic"}
    assert results.tables["warming"].dtypes[["degrees", "percent"]].tolist() == [np.int64, np.float64]


@pytest.mark.skipif(not WORLD.is_dir(), reason="France's files are not here")
def test_france_from_two_frames_gives_the_command_s_tables(command, assert_same_tables, tmp_path):
    file = ROOT / "config/france.toml"
    assert command("run", file, "--data", WORLD, "--out", tmp_path).returncode == 0
    config = tomllib.loads(file.read_text())
    weather, maize = config["weather"], config["crops"]["maize"]
    weather["daily"] = pd.read_csv(WORLD / weather["daily"], dtype={"departement": str}, parse_dates=["date"])
    maize["yields"] = pd.read_csv(WORLD / maize["yields"], sep=";", decimal=",", encoding="cp1252", dtype={"DEP": str})
    assert_same_tables(cropcurve.run(config).tables, tmp_path / "tables")


def test_with_a_folder_it_writes_what_the_command_does(command, assert_same_tables, tmp_path):
    config = ROOT / "config/demo.toml"

    def files(folder):
        found = (path for path in folder.rglob("*.*") if path.is_file() and ".cropcurve" not in path.parts)
        return {path.relative_to(folder): path.read_bytes() for path in found}

    for name in ["run", "panel"]:
        command(name, config, "--out", tmp_path / "command", check=True)
    cropcurve.run(config, out=tmp_path / "python")
    panels = cropcurve.panel(config, out=tmp_path / "python")
    assert files(tmp_path / "python") == files(tmp_path / "command")
    assert_same_tables(panels, tmp_path / "command/panel")


def test_the_command_has_the_program_s_exit_codes(command):
    assert command("--version").stdout == f"cropcurve {cropcurve.__version__}\n"
    assert command("frobnicate").returncode == 2
    failed = command("run", "absent.toml")
    assert (failed.returncode, failed.stderr) == (1, "error: absent.toml: not found; check the path\n")


def test_the_command_imports_nothing_large():
    script = "import sys, cropcurve.__main__; print({'numpy', 'pandas', 'pyarrow', 'sklearn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_it_prints_and_writes_nothing_unless_asked(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cropcurve.run(synthetic(), verbose=True)
    assert "bootstrap: 99 draws" in capfd.readouterr().err
    cropcurve.run(synthetic())
    assert capfd.readouterr() == ("", "")
    assert list(tmp_path.iterdir()) == []


def test_warnings_go_through_python_s_own():
    with pytest.warns(cropcurve.StudyWarning) as caught:
        results = cropcurve.run(synthetic(files={"sheet": "Maize"}))
    assert [str(warning.message) for warning in caught] == results.warnings
    assert any("`sheet` under [files] changed nothing" in warning for warning in results.warnings)
    assert caught[0].filename == __file__


def test_a_bad_dict_lists_its_problems():
    with pytest.raises(cropcurve.Error, match=r"(?s)2 problems.*`years`.*the nearest known key is `draws`") as caught:
        cropcurve.run(synthetic(years=[2010, 1991], inference={"drawz": 99}))
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), ValueError)
    with pytest.raises(cropcurve.Error, match=r"`inference\.level` is nan"):
        cropcurve.run(synthetic(inference={"level": float("nan")}))


def test_python_s_own_values_stand_for_toml_s():
    config = synthetic(years=np.array([1991, 2010]), periods=None, forecast={"through": pd.Timestamp("2011-06-30")})
    config["crops"] = {"soy": {"months": (np.int64(3), 8)}, "corn": {"months": [3, 8]}}
    forecast = cropcurve.run(config).tables["forecast"]
    assert list(forecast["crop"].unique()) == ["soy", "corn"]
    assert set(forecast["through"]) == {"2011-06-30"}


def test_two_runs_in_two_threads_do_not_meet(capfd):
    configs = [
        synthetic(files={"missing": [sign]}, inference={"draws": 99, "seed": seed}) for seed, sign in enumerate("XY")
    ]
    alone = [cropcurve.run(config) for config in configs]
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda index: cropcurve.run(configs[index], verbose=index == 0), range(2)))
    assert capfd.readouterr().err.count("bootstrap:") == 1
    assert alone[0].warnings != alone[1].warnings
    for own, shared in zip(alone, together, strict=True):
        assert shared.warnings == own.warnings
        assert_frame_equal(shared.tables["curves"], own.tables["curves"], check_exact=True)


class Interrupting:
    """A standard error that has another thread press Ctrl-C when the bootstrap begins."""

    def __init__(self):
        self.text = ""

    def write(self, text):
        self.text += text
        if text.startswith("bootstrap"):
            threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()

    def flush(self):
        pass


def test_ctrl_c_stops_a_run_and_leaves_earlier_outputs_whole(tmp_path, monkeypatch):
    earlier = cropcurve.run(synthetic(), out=tmp_path)
    monkeypatch.setattr(sys, "stderr", Interrupting())
    # The timer's thread can only run if the study has released the interpreter's lock.
    with pytest.raises(KeyboardInterrupt):
        periods = [[first, 2010] for first in range(1992, 2000)]
        cropcurve.run(synthetic(periods=periods, inference={"draws": 100_000}), out=tmp_path, verbose=True)
    assert (tmp_path / "report.html").read_text() == earlier.html
    assert cropcurve.run(synthetic()).html == earlier.html


def summary_of_a_sample():
    return cropcurve.run(synthetic(sample={"without_years": [1995]})).summary


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks safely")
def test_a_forked_process_can_run_a_study():
    expected = summary_of_a_sample()
    with warnings.catch_warnings(action="ignore"), multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(summary_of_a_sample).get(timeout=120) == expected
