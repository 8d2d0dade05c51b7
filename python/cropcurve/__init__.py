"""Functional partial least squares (Babii, Carrasco and Tsafack, 2025) as a scikit-learn regressor."""

from ._core import __version__
from ._fpls import FPLS
from ._results import Bands, ConfidenceSet, TestResult

__all__ = ["FPLS", "Bands", "ConfidenceSet", "TestResult", "__version__"]
