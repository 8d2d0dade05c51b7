from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Literal, final

from ._results import Array

__version__: str

class Error(ValueError): ...

def command(arguments: list[str]) -> int: ...

@final
class Table:
    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...

@final
class Request:
    def __new__(
        cls, config: str | Path, frames: Mapping[str, object], data: Path, out: Path | None, say: Callable[[str], None]
    ) -> Request: ...
    def run(self) -> tuple[list[tuple[str, Table]], str, str, list[str]]: ...
    def panel(self) -> tuple[list[tuple[str, Table]], list[str]]: ...

@final
class Model:
    def __new__(
        cls,
        curves: Array,
        response: Array,
        *,
        components: str,
        spacing: float,
        positions: list[float] | None,
        center: bool,
        clusters: list[int] | None,
        seed: int,
    ) -> Model: ...
    def summary(self) -> tuple[float, int, float | None]: ...
    def coefficients(self) -> Array: ...
    def path(self) -> tuple[Array, Array]: ...
    def held_out_errors(self) -> Array: ...
    def test(self, curve: Array, level: float) -> tuple[float, float, float]: ...
    def bands(self, level: float, draws: int) -> list[Array]: ...
    def confidence_set(
        self, basis: str, terms: int, level: float
    ) -> tuple[Literal["bounded", "empty", "unbounded"], list[Array]]: ...
