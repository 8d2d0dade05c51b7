"""Runs a command, and measures its time, its peak memory and the stages that it reports."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

# `ru_maxrss` is in bytes on macOS and in KiB elsewhere.
RSS_PER_MIB = 1 << (20 if sys.platform == "darwin" else 10)


@dataclass(frozen=True)
class Stage:
    seconds: float
    peak_mib: float


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mib: float
    stages: dict[str, Stage]
    stdout: str

    def time_in(self, *stages: str) -> float:
        return sum(self.stages[name].seconds for name in stages)


def parse_stages(stderr: str) -> dict[str, Stage]:
    """Reads the lines of `--timings`, whose memory column is absent outside Linux."""
    rows = [[*line.split("\t"), "nan"] for line in stderr.splitlines() if line.startswith("timing\t")]
    return {row[1]: Stage(float(row[2].split()[0]), float(row[3].split()[0])) for row in rows}


def run(command: Sequence[str | Path]) -> Run:
    # These pin OpenBLAS to an old, slow kernel where they are set, which would be unfair to numpy.
    pinning = {"OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"}
    environment = {name: value for name, value in os.environ.items() if name not in pinning}
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=stdout, stderr=stderr, env=environment)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        stderr.seek(0)
        if child.returncode != 0:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{stderr.read()}")
        return Run(seconds, usage.ru_maxrss / RSS_PER_MIB, parse_stages(stderr.read()), stdout.read())
