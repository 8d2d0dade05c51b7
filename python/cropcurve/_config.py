"""From a dict to the config that it stands for, and the frames that it holds."""

import datetime
import json
import math
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._arrow import ArrowStream, to_arrow
from ._core import Error


class Config:
    """The keys and values of a dict as JSON, in which each frame stands as a name such as `<frame weather.daily>`."""

    def __init__(self, keys: Mapping[str, Any]) -> None:
        self.frames: dict[str, ArrowStream] = {}
        # A frame that serves several keys has one name, as a file has, so that it is read once.
        self._named: list[tuple[object, str]] = []
        self.json = json.dumps(self._plain(keys, ""))

    def _frame(self, frame: ArrowStream, key: str) -> str:
        for known, name in self._named:
            if known is frame:
                return name
        # The name must pass for that of one file, whatever a crop is called.
        label = re.sub(r"[/\\\x00-\x1f\x7f-\x9f]", "_", key)
        while (name := f"<frame {label}>") in self.frames:
            label += "'"
        self._named.append((frame, name))
        self.frames[name] = to_arrow(frame)
        return name

    def _plain(self, value: object, key: str) -> object:
        match value:
            case Mapping():
                # TOML has no null, so a key that is None is left out and takes its default.
                given = {str(name): item for name, item in value.items() if item is not None}
                return {name: self._plain(item, f"{key}.{name}" if key else name) for name, item in given.items()}
            case list() | tuple() | range() | np.ndarray() | pd.Index():
                return [self._plain(item, f"{key}[{index}]") for index, item in enumerate(value)]
            case pd.DataFrame() | pd.Series() | ArrowStream():
                return self._frame(value, key)
            case np.datetime64():
                return self._plain(pd.Timestamp(value), key)
            case np.generic():
                return self._plain(value.item(), key)
            case datetime.datetime():
                return value.date().isoformat()
            case datetime.date():
                return value.isoformat()
            case os.PathLike():
                return os.fspath(value)
            case float() if not math.isfinite(value):
                raise Error(f"the config: `{key}` is {value}; give it a finite number")
            case str() | bool() | int() | float():
                return value
        cure = "call its `collect()`" if hasattr(value, "collect") else "give text, a number, a date, a list or a dict"
        raise Error(f"the config: `{key}` is a {type(value).__name__}, which is no frame and no TOML value; {cure}")
