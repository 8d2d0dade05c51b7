"""scikit-learn's PLS on the table that `fit` is timed on: five folds, up to 40 components, and the refit."""

import sys
import time

import numpy as np
import pandas as pd
from sklearn.cross_decomposition import PLSRegression
from sklearn.model_selection import KFold

FOLDS, MOST_COMPONENTS = 5, 40


def main(path: str) -> None:
    start = time.perf_counter()
    table = pd.read_csv(path).to_numpy()
    x, y, errors = table[:, 1:], table[:, 0], np.zeros(MOST_COMPONENTS)
    for train, test in KFold(FOLDS, shuffle=True, random_state=1).split(x):
        # One fit with the most components holds every smaller one.
        model = PLSRegression(MOST_COMPONENTS, scale=False).fit(x[train], y[train])
        predictions = y[train].mean() + (model.transform(x[test]) * model.y_loadings_[0]).cumsum(axis=1)
        errors += ((y[test, None] - predictions) ** 2).sum(axis=0)
    PLSRegression(int(errors.argmin()) + 1, scale=False).fit(x, y)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main(sys.argv[1])
