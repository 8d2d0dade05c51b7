"""Writes the synthetic table that `fit` is timed on: 10,000 curves of 1,000 points."""

import sys

import numpy as np
from numpy.typing import NDArray

ROWS, POINTS, TERMS = 10_000, 1_000, 100


def sample() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The curves, one to a row, and their responses."""
    random = np.random.default_rng(1)
    order = np.arange(1, TERMS + 1)
    basis = np.sqrt(2) * np.cos(np.pi * np.outer(order, np.linspace(0, 1, POINTS)))
    curves = (random.normal(size=(ROWS, TERMS)) * order**-0.55) @ basis + random.normal(size=(ROWS, POINTS)) / 10
    response = curves @ (4 / order @ basis) / POINTS + random.normal(size=ROWS)
    return curves, response


def main(path: str) -> None:
    curves, response = sample()
    header = ",".join(["y", *(f"x{point}" for point in range(POINTS))])
    np.savetxt(path, np.column_stack([response, curves]), fmt="%.6f", delimiter=",", header=header, comments="")


if __name__ == "__main__":
    main(sys.argv[1])
