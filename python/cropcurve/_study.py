"""Crop studies."""

import html
import os
import sys
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ._arrow import to_pandas
from ._config import Config
from ._core import Request

PathLike: TypeAlias = str | os.PathLike[str]


class StudyWarning(UserWarning):
    """Something about the inputs or the results that the command would warn of."""


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """What a study has found. A notebook shows it as the report.

    Attributes
    ----------
    tables : A frame for each CSV file of the command, by that file's name without `.csv`.
    summary : The sentences that the command prints.
    warnings : The text of each warning.
    html : The report, as one page.
    """

    tables: dict[str, pd.DataFrame]
    summary: str
    warnings: list[str]
    html: str

    def __repr__(self) -> str:
        return self.summary.rstrip()

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's styles and the notebook's do not change each other.
        style = "width: 100%; height: 48rem; border: 0; background: white"
        return f'<iframe title="cropcurve report" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def _request(config: PathLike | Mapping[str, Any], data: PathLike, out: PathLike | None, verbose: bool) -> Request:
    def say(line: str) -> None:
        if verbose:
            print(line, file=sys.stderr, flush=True)

    data = Path(data).expanduser()
    out = None if out is None else Path(out).expanduser()
    if isinstance(config, Mapping):
        keys = Config(config)
        return Request(keys.json, keys.frames, data, out, say)
    return Request(Path(config).expanduser(), {}, data, out, say)


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, StudyWarning, stacklevel=3)


def run(
    config: PathLike | Mapping[str, Any], data: PathLike = "data", out: PathLike | None = None, *, verbose: bool = False
) -> Results:
    """Runs a study, as `cropcurve run` does.

    Parameters
    ----------
    config : The path of a TOML file, or a dict with the same keys. In a dict, a pandas, polars or Arrow frame may
        stand wherever the path of a table does.
    data : The folder that the config's paths are relative to.
    out : A folder to write the report, tables and figures to. Without it, nothing is written.
    verbose : Whether to print a line for each stage, on standard error.

    Raises
    ------
    Error : If the config or an input is bad. The message names the place and the cure.
    """
    tables, summary, page, messages = _request(config, data, out, verbose).run()
    _warn(messages)
    return Results({name: to_pandas(table) for name, table in tables}, summary, messages, page)


def panel(
    config: PathLike | Mapping[str, Any], data: PathLike = "data", out: PathLike | None = None, *, verbose: bool = False
) -> dict[str, pd.DataFrame]:
    """Returns each crop's panel by name, as `cropcurve panel` writes it. The arguments are those of `run`."""
    panels, messages = _request(config, data, out, verbose).panel()
    _warn(messages)
    return {crop: to_pandas(table) for crop, table in panels}
