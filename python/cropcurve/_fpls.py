"""The estimator."""

from numbers import Integral
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from ._core import Model
from ._results import Array, Bands, ConfidenceSet, TestResult


def _count(name: str, value: object) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise TypeError(f"{name} is {value!r}, but must be a whole number")
    if not 0 <= int(value) < 2**63:
        raise ValueError(f"{name} is {value}, but must be from 0 to 2**63 - 1")
    return int(value)


def _vector(name: str, values: ArrayLike) -> Array:
    array = np.array(values, dtype=np.float64)
    if array.ndim != 1:
        raise ValueError(f"{name} has the shape {array.shape}, but must have one value per grid point")
    return array


class FPLS(RegressorMixin, BaseEstimator):
    """Functional partial least squares: y = a + Σ X(s) β(s) ds + ε, with one curve in each row of X.

    Parameters
    ----------
    n_components : "cv", "paper", "calibrated" or int
        How to choose the number of components: by five-fold cross-validation, by the paper's early-stopping rule,
        or where the moment is as small as noise would leave it. More than the data hold gives the last estimate.
    spacing : float
        The distance between grid points. It scales the slope, and not the predictions.
    positions : array-like or None
        Where the grid points lie, in rising order, in place of `spacing`. The grid may be uneven.
    fit_intercept : bool
    random_state : int, RandomState or None
        For the folds and the bootstrap.

    Attributes
    ----------
    slope_ : β at each grid point.
    coef_ : The slope times each point's weight, so that a prediction is ``X @ coef_ + intercept_``.
    intercept_, n_components_
    path_ : The slopes for m = 0, 1, 2, …, one per row, to a few past the one chosen.
    moment_norms_ : ‖r − Kb‖ along the path.
    threshold_ : The bound on that norm, under the two rules that have one; otherwise None.
    """

    def __init__(
        self,
        n_components: int | Literal["cv", "paper", "calibrated"] = "cv",
        *,
        spacing: float = 1.0,
        positions: ArrayLike | None = None,
        fit_intercept: bool = True,
        random_state: int | np.random.RandomState | None = 1,
    ) -> None:
        self.n_components = n_components
        self.spacing = spacing
        self.positions = positions
        self.fit_intercept = fit_intercept
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, clusters: ArrayLike | None = None) -> Self:
        """Fits the model. Rows with the same label in `clusters` may share their shocks."""
        curves, response = validate_data(self, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=3, copy=True)
        seed = self.random_state
        if not isinstance(seed, Integral):
            seed = int(check_random_state(seed).randint(2**31))
        labels = None if clusters is None else np.unique(np.asarray(clusters), return_inverse=True)[1].ravel().tolist()
        data = (curves, np.array(response, dtype=np.float64))
        settings: dict[str, Any] = {
            "components": str(self.n_components),
            "spacing": self.spacing,
            "positions": None if self.positions is None else _vector("positions", self.positions).tolist(),
            "center": bool(self.fit_intercept),
            "clusters": labels,
            "seed": _count("random_state", seed),
        }
        model = Model(*data, **settings)
        self._model: Model | None = model
        self._data, self._settings = data, settings
        self.intercept_, self.n_components_, self.threshold_ = model.summary()
        self.path_, self.moment_norms_ = model.path()
        self.slope_: Array = self.path_[self.n_components_].copy()
        self.coef_ = model.coefficients()
        return self

    def predict(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        curves: Array = validate_data(self, X, dtype=np.float64, reset=False)
        return curves @ self.coef_ + self.intercept_

    def test(self, curve: ArrayLike | None = None, level: float = 0.95) -> TestResult:
        """The paper's test of β = `curve`, which is zero by default."""
        model = self._fitted()
        return TestResult(*model.test(np.zeros_like(self.slope_) if curve is None else _vector("curve", curve), level))

    def bands(self, level: float = 0.95, draws: int = 999) -> Bands:
        """Bootstrap bands over rows or clusters, with the number of components fixed."""
        return Bands(*self._fitted().bands(level, _count("draws", draws)))

    def confidence_set(
        self, terms: int = 8, basis: Literal["cosine", "legendre"] = "cosine", level: float = 0.95
    ) -> ConfidenceSet:
        """The curves on the first `terms` functions of `basis` that the test does not reject."""
        kind, edges = self._fitted().confidence_set(basis, _count("terms", terms), level)
        return ConfidenceSet(kind, *edges)

    def held_out_errors(self) -> Array:
        """The cross-validated root mean squared error for m = 0, 1, 2, …, up to 40."""
        return self._fitted().held_out_errors()

    def _fitted(self) -> Model:
        check_is_fitted(self)
        if self._model is None:
            self._model = Model(*self._data, **self._settings)
        return self._model

    def __getstate__(self) -> dict[str, Any]:
        # A pickle holds the data, from which inference fits the same model again.
        return {**super().__getstate__(), "_model": None}
