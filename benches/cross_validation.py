"""Times `FPLS(n_components="cv").fit` and ikpls's fast cross-validation on the same arrays, and prints the seconds.

ikpls gets five folds of the same sizes, and 40 components. It is timed with one worker and with one for each core, and
the quicker counts. It does not refit on all the rows, which `FPLS` does.
"""

import contextlib
import json
import sys
import time
from collections.abc import Callable

import numpy as np
from cropcurve import FPLS
from ikpls.fast_cross_validation.numpy import PLS
from numpy.typing import NDArray
from wide_curves import sample

FOLDS, MOST_COMPONENTS = 5, 40


def warm_seconds(work: Callable[[], object]) -> float:
    """The first call starts threads and workers, and is not counted."""
    work()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def squared_errors(actual: NDArray[np.float64], predicted: NDArray[np.float64]) -> object:
    return ((actual - predicted) ** 2).sum(axis=(1, 2))


def main() -> None:
    curves, response = sample()
    folds = np.random.default_rng(1).permutation(len(response)) % FOLDS

    def peer(workers: int) -> float:
        model = PLS(algorithm=2, scale_X=False, scale_Y=False)
        arguments = (curves, response, MOST_COMPONENTS, folds, squared_errors)
        with contextlib.redirect_stdout(sys.stderr):
            return warm_seconds(lambda: model.cross_validate(*arguments, n_jobs=workers, verbose=0))

    ours = warm_seconds(lambda: FPLS(n_components="cv").fit(curves, response))
    print(json.dumps({"FPLS": ours, "ikpls": min(peer(1), peer(-1))}))


if __name__ == "__main__":
    main()
