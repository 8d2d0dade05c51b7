"""A frame is read as its file would be, whatever its library and its types."""

import datetime

import cropcurve
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pandas.testing import assert_frame_equal

pytestmark = pytest.mark.filterwarnings("ignore::cropcurve.StudyWarning")


def in_pieces(frame):
    """Slices of a longer table, so that each begins part of the way into its buffers."""
    table = pa.table(pd.concat([frame.tail(3), frame], ignore_index=True))
    return pa.concat_tables([table.slice(3, 10), table.slice(13, 0), table.slice(13)])


FORMS = {
    "pandas": lambda frame: frame,
    "polars": pl.from_pandas,
    "polars with categories": lambda frame: pl.from_pandas(frame).cast({"place": pl.Categorical}),
    "Arrow": pa.table,
    "Arrow in slices": in_pieces,
    "an Arrow stream": lambda frame: pa.table(frame).to_reader(50),
    "categories in every column": lambda frame: frame.astype("category"),
    "nullable types": lambda frame: frame.convert_dtypes(),
    "Arrow's types in pandas": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "objects": lambda frame: frame.astype(object),
    "text": lambda frame: frame.astype(str),
    "single precision": lambda frame: frame.astype(dict.fromkeys(frame.select_dtypes(float), "float32")),
    "decimals": lambda frame: pl.from_pandas(frame).cast({pl.Float64: pl.Decimal(9, 3)}),
    "an index": lambda frame: frame.set_index(["place", "date" if "date" in frame else "year"]),
    "an index that is a column too": lambda frame: frame.set_index("place", drop=False),
    "shuffled rows": lambda frame: frame.sample(frac=1, random_state=1),
}

DATES = {
    "east of Greenwich": lambda dates: dates.dt.tz_localize("Australia/Sydney"),
    "west of it, late in the day": lambda dates: (dates + pd.Timedelta(hours=23)).dt.tz_localize("America/Chicago"),
    "an offset": lambda dates: dates.dt.tz_localize(datetime.timezone(datetime.timedelta(hours=5.5))),
    "plain dates": lambda dates: dates.dt.date,
    "periods": lambda dates: dates.dt.to_period("D"),
}


@pytest.fixture
def from_files(study, weather, yields, tmp_path):
    weather.to_csv(tmp_path / "weather.csv", index=False)
    yields.to_csv(tmp_path / "yields.csv", index=False)
    return cropcurve.panel(study("weather.csv", "yields.csv"), data=tmp_path)["maize"]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_frame_gives_the_panel_of_the_files(form, study, weather, yields, from_files):
    panel = cropcurve.panel(study(FORMS[form](weather), FORMS[form](yields)))["maize"]
    assert len(panel) == len(yields)
    assert_frame_equal(panel, from_files, check_exact=True)


@pytest.mark.parametrize("kind", DATES)
def test_a_date_is_that_of_its_own_zone(kind, study, weather, yields, from_files):
    weather["date"] = DATES[kind](weather["date"])
    assert_frame_equal(cropcurve.panel(study(weather, yields))["maize"], from_files, check_exact=True)


def test_years_may_be_periods_and_each_place_may_have_its_own_frame(study, weather, yields, from_files):
    yields["year"] = pd.PeriodIndex(yields["year"].astype(str), freq="Y")
    by_place = {place: days.drop(columns="place") for place, days in weather.groupby("place")}
    by_place = {place: days.set_index("date").rename_axis(None) for place, days in by_place.items()}
    config = study(None, [yields.head(50), yields.iloc[50:]])
    config["weather"]["places"] = by_place
    assert_frame_equal(cropcurve.panel(config)["maize"], from_files, check_exact=True)


def test_missing_values_are_counted_as_in_a_file(study, weather, yields, tmp_path):
    yields = yields.convert_dtypes()
    yields.loc[[3, 40], "yield"] = pd.NA
    yields.loc[7, "area"] = pd.NA
    weather.loc[500, "tmax"] = np.nan
    weather.to_csv(tmp_path / "weather.csv", index=False)
    yields.to_csv(tmp_path / "yields.csv", index=False)
    of_files = cropcurve.run(study("weather.csv", "yields.csv"), data=tmp_path).tables
    of_frames = cropcurve.run(study(weather, yields)).tables
    for name in of_files:
        assert_frame_equal(of_frames[name], of_files[name], check_exact=True, obj=name)
    assert len(cropcurve.panel(study(weather, yields))["maize"]) == len(yields) - 3


def test_the_other_tables_may_be_frames_too(study, weather, yields):
    places = yields[["place"]].drop_duplicates()
    config = study(weather.rename(columns={"place": "station"}), yields)
    located = places.assign(lat=np.arange(len(places)) * 5.0, lon=10.0)
    config["places"] = {"file": located}
    config["weather"] |= {"source": "stations", "stations": located.rename(columns={"place": "station"})}
    calendar = {"file": places.assign(sown="05-01", cut="07-31"), "start": "sown", "end": "cut"}
    config["crops"]["maize"] = {"yields": yields, "calendar": calendar}
    config["scenarios"] = {"two degrees": {"file": places.assign(degrees=2)}}
    tables = cropcurve.run(config).tables

    plain = cropcurve.run(study(weather, yields)).tables["warming"].query("degrees == 2 and estimator == 'flexible'")
    scenario = tables["scenarios"].query("estimator == 'flexible'")
    assert scenario["model"].tolist() == ["two degrees"]
    assert scenario["percent"].item() == pytest.approx(plain["percent"].item(), rel=1e-6)


def test_a_panel_goes_back_in_as_a_frame(study, weather, yields):
    config = study(weather, yields)
    again = config | {"weather": None, "crops": {"maize": {"panel": cropcurve.panel(config)["maize"]}}}
    assert_frame_equal(cropcurve.run(again).tables["curves"], cropcurve.run(config).tables["curves"])


def with_text(yields):
    yields["yield"] = yields["yield"].astype(object)
    yields.loc[4, "yield"] = "flooded"
    return yields


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda yields: yields.drop(columns="year"), r": has no column .*year"),
        (with_text, r', row 5, column "yield": "flooded" is not a number; correct it'),
        (lambda yields: pd.concat([yields, yields.head(1).assign(area=1)]), r", row 217: .*2001.* row 1\b"),
        (lambda yields: yields.head(0), r": has no rows"),
        (lambda yields: pd.DataFrame(), r": has no"),
        (lambda yields: yields.assign(year=[[year] for year in yields["year"]]), r', row 1, column "year"'),
        (lambda yields: pl.Series([1, 2]), r" cannot be read \(it is one column"),
    ],
)
def test_a_bad_frame_is_named_with_the_place_of_its_fault(spoil, message, study, weather, yields):
    with pytest.raises(cropcurve.Error, match=r"^<frame crops\.maize\.yields>" + message):
        cropcurve.run(study(weather, spoil(yields)))


def test_a_frame_is_refused_where_no_table_goes(study, weather, yields):
    with pytest.raises(cropcurve.Error, match="`shapes` does not name a table"):
        cropcurve.run(study(weather, yields, places={"shapes": yields}))
    with pytest.raises(cropcurve.Error, match=r"crops\.maize\.yields` is a LazyFrame.*collect"):
        cropcurve.run(study(weather, pl.from_pandas(yields).lazy()))


def test_an_edited_frame_is_not_taken_from_the_cache(study, weather, yields, tmp_path, capsys):
    first = cropcurve.panel(study(weather, yields), out=tmp_path)["maize"]
    cropcurve.panel(study(weather.copy(), yields.copy()), out=tmp_path, verbose=True)
    assert "reused from the cache" in capsys.readouterr().err
    yields.loc[0, "yield"] += 1
    edited = cropcurve.panel(study(weather, yields), out=tmp_path)["maize"]
    assert (edited["yield"] - first["yield"]).sum() == pytest.approx(1)
