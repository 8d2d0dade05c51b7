"""How heat changes crop yields.

`run` runs a study, and `panel` stops at its panels. `FPLS` is functional partial least squares (Babii, Carrasco and
Tsafack, 2025) as a scikit-learn regressor.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._core import Error, __version__

if TYPE_CHECKING:
    from ._fpls import FPLS
    from ._results import Bands, ConfidenceSet, TestResult
    from ._study import Results, StudyWarning, panel, run

__all__ = [
    "FPLS",
    "Bands",
    "ConfidenceSet",
    "Error",
    "Results",
    "StudyWarning",
    "TestResult",
    "__version__",
    "panel",
    "run",
]

# scikit-learn and pandas take a second to import, and the command needs neither. So each name is imported on first use.
_MODULES = {
    "FPLS": "._fpls",
    "Bands": "._results",
    "ConfidenceSet": "._results",
    "TestResult": "._results",
    "Results": "._study",
    "StudyWarning": "._study",
    "panel": "._study",
    "run": "._study",
}

# A type checker that saw this function would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
