//! A key or a name that changed nothing is named.

use super::{Office, WORLD, assert_quiet, assert_warns, warnings};
use crate::fixtures::known::{Known, PANEL, YEARS};
use crate::support::{Scratch, assert_has, shipped};

#[test]
fn each_key_that_changed_nothing_is_named_by_a_rerun_too() {
    let office = Office::new();
    let cases = [
        ("[columns]\nyield = 'rainfed'", "`yield = \"rainfed\"`"),
        ("[columns]\nproduction = 'area'\narea = 'area'", "`production = \"area\"`"),
        ("[columns]\ntmax = 'TX'", "`tmax = \"TX\"`"),
        ("columns.yield = 'rainfed'", "in a crop's own `columns`"),
        ("item = 'Maize'", "`item = \"Maize\"`"),
        ("year_is = 'sowing'", "`year_is = \"sowing\"`"),
        ("[files]\nmissing = ['SD']", "\"SD\" in `missing`"),
        ("[files]\nsheet = 'Data'", "`sheet`"),
        ("[inference]\nconley_years = 'all'", "`conley_years`"),
        ("[controls]\nprecipitation = 0\nprecipitation_by = 'month'", "`precipitation_by`"),
        ("[variants.near]\nweather.radius_km = 50", "in the variant \"near\", `radius_km`"),
    ];
    for (keys, name) in cases {
        assert_warns(office.panel(&WORLD.plain_yields(), keys), &[name, "changed nothing"]);
        assert_warns(office.scratch.run("panel study.toml"), &[name]);
    }
    // A key that the study has no use for may serve a variant.
    let keys = "[controls]\nprecipitation = 0\nprecipitation_by = 'month'\n[variants.wet]\ncontrols.precipitation = 1";
    assert_quiet(office.panel(&WORLD.plain_yields(), keys));
}

#[test]
fn a_ready_panel_has_no_use_for_months_or_weather() {
    let scratch = Scratch::new();
    scratch.write("data/panel.csv", Known::usual().csv());
    scratch.write("study.toml", format!("{YEARS}{PANEL}crops.corn.months = [3, 8]\nweather.source = 'synthetic'"));
    assert_has(
        &warnings(scratch.run("check study.toml")).join("\n"),
        &["`months` under [crops.corn]", "`source` under [weather]"],
    );

    scratch.write("demo.toml", shipped("demo"));
    assert_quiet(scratch.run("check demo.toml --deep"));
    scratch.write("demo.toml", shipped("demo") + "\n[crops.rye]\nmonths = [3, 5]\nlogged = true");
    scratch.run("check demo.toml").refused(&["`logged` says how to read a crop's own files"]);
}
