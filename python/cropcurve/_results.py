"""What inference on a fitted model returns. Each array has one value per grid point."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class TestResult:
    """The paper's test of whether the slope is a given curve."""

    statistic: float
    critical_value: float
    p_value: float

    @property
    def rejects(self) -> bool:
        return self.statistic > self.critical_value


@dataclass(frozen=True)
class Bands:
    """The sampling spread of the slope. The slope is shrunken, so the true one may lie outside."""

    std_error: Array
    lower: Array
    upper: Array
    simultaneous_lower: Array
    simultaneous_upper: Array


@dataclass(frozen=True)
class ConfidenceSet:
    """The range of the curves on a basis that the test does not reject.

    It is empty where the basis has too few terms to fit, and unbounded where it has more than the data can see.
    Only a bounded set has arrays.
    """

    kind: Literal["bounded", "empty", "unbounded"]
    center: Array | None = None
    lower: Array | None = None
    upper: Array | None = None
