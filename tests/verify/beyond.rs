//! What goes beyond the paper: the flexible curve, the referee's questions, and other countries.

use crate::support::{Row, Scratch, assert_close, assert_has, numbers, shipped};
use crate::{ALL_YEARS, Absolute, Relative, Within, assert_matches, folder, reference, run, stations};

const BANDS: [&str; 6] = ["estimate", "std_error", "lower", "upper", "simultaneous_lower", "simultaneous_upper"];
const AT_TWO_DEGREES: &str = "estimator=flexible degrees=2";

fn alike<const N: usize>(
    columns: [&'static str; N],
    within: fn() -> Within,
) -> [(&'static str, &'static str, Within); N] {
    columns.map(|column| (column, column, within()))
}

/// Holds `found` to the row of `expected` whose column `key` is `name`, which may have spaces.
#[track_caller]
fn assert_warming(found: &Row, observations: f64, expected: &[Row], key: &str, name: &str) {
    let expected = expected.iter().find(|row| row.text(key) == name).unwrap();
    assert_eq!(observations, expected.number("observations"), "{name}");
    let [found, expected] = [found, expected].map(|row| ["percent", "lower", "upper"].map(|column| row.number(column)));
    assert_close(&found, &expected, 0.01);
}

#[test]
#[ignore = "needs the real data"]
fn the_flexible_curve_and_the_tests_of_no_effect_give_the_references_and_the_headline() {
    let scratch = Scratch::new();
    let said = run(&scratch, "run", &stations(&[]), "DATA").stdout;
    assert_has(&said, &["hurt between 29 and 32 °C", "cuts production by 12.8% (95% interval: 9.1% to 16.3%)"]);
    assert_eq!(said.matches("The data cannot tell whether there has been adaptation").count(), 2);
    let table = |name| scratch.table("study", name);
    let flexible = "estimator=flexible";
    let expected = |name: &str| reference(&format!("stations_flexible{name}"), "");
    assert_matches(
        &table("curves"),
        flexible,
        &expected(""),
        "crop period temperature",
        &alike(BANDS, || Absolute(1e-6)),
    );
    assert_close(&numbers(&table("fits"), &format!("{ALL_YEARS} {flexible}"), "penalty"), &[906.4, 714.0], 0.05);
    let thresholds = reference("stations_thresholds", "");
    let ranges = alike(["peak_lower", "peak_upper", "crossing_lower", "crossing_upper"], || Absolute(0.0));
    assert_matches(&table("fits"), &format!("{ALL_YEARS} {flexible}"), &thresholds, "crop", &ranges);
    let slope = alike(["slope_above_lower", "slope_above_upper"], || Relative(1e-4));
    assert_matches(&table("piecewise"), ALL_YEARS, &thresholds, "crop", &slope);
    let interval = alike(["percent", "lower", "upper"], || Absolute(0.01));
    assert_matches(&table("warming"), flexible, &expected("_warming"), "crop degrees", &interval);
    for columns in [&interval[..], &alike(["p_value"], || Absolute(0.001))] {
        assert_matches(
            &table("adaptation"),
            "estimator=flexible period=difference",
            &expected("_adaptation"),
            "crop",
            columns,
        );
    }
    for cluster in ["state", "year"] {
        let columns = [("statistic", "statistic", Relative(1e-4)), ("critical_value", "critical_95", Relative(0.01))];
        let expected = reference("stations_null_tests", &format!("cluster={cluster}"));
        assert_matches(
            &table("tests"),
            &format!("{ALL_YEARS} hypothesis=zero-by-{cluster}"),
            &expected,
            "crop",
            &columns,
        );
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_robustness_study_gives_the_reference_variants_timing_long_differences_and_conley_errors() {
    let scratch = Scratch::new();
    run(&scratch, "run", &shipped("robustness"), "DATA");
    let table = |name| scratch.table("study", name);
    let variants: Vec<_> =
        table("variants").into_iter().filter(|row| row.is(AT_TWO_DEGREES) && !row.is("variant=baseline")).collect();
    assert_eq!(variants.len(), reference("stations_variants", "").len());
    for row in &variants {
        let expected = reference("stations_variants", &format!("crop={}", row.text("crop")));
        assert_warming(row, row.number("observations"), &expected, "variant", row.text("variant"));
    }
    let slopes = alike(["slope_above", "std_error_above"], || Relative(1e-4));
    assert_matches(&table("timing"), "", &reference("stations_timing", ""), "crop month break", &slopes);
    let expected = reference("stations_long_differences", "");
    assert_matches(&table("long_differences"), "", &expected, "crop first last break counties", &slopes);
    let range = alike(["slope_above_least", "slope_above_median", "slope_above_most"], || Relative(1e-4));
    assert_matches(&table("long_differences"), "", &reference("stations_window_range", ""), "crop windows", &range);

    let errors = [
        ("conley_error_below", "std_error_below", Relative(1e-4)),
        ("conley_error_above", "std_error_above", Relative(1e-4)),
    ];
    assert_matches(
        &table("piecewise"),
        ALL_YEARS,
        &reference("stations_conley", "conley_km=500"),
        "crop break",
        &errors,
    );
    run(&scratch, "run", &stations(&[("draws = 999", "conley_km = 1000")]), "DATA");
    assert_matches(
        &table("piecewise"),
        ALL_YEARS,
        &reference("stations_conley", "conley_km=1000"),
        "crop break",
        &errors,
    );
}

#[test]
#[ignore = "needs the real data"]
fn three_states_give_the_reference_interval_and_both_verdicts() {
    let scratch = Scratch::new();
    let config = stations(&[("east_of = -100", "states = ['IA', 'IL', 'IN']")]);
    let said = run(&scratch, "run", &config, "DATA").stdout;
    let corn = &said[..said.find("soybeans").unwrap()];
    assert_has(corn, &["Heat starts to hurt between", "(95% interval: 6.5% to 18.6%)"]);
}

#[test]
#[ignore = "needs the real data"]
fn irrigated_and_non_irrigated_corn_give_the_reference_losses() {
    let scratch = Scratch::new();
    let yields = folder("WORLD").join("nass/corn_by_irrigation.csv.gz");
    let names = ["irrigated", "non-irrigated"];
    let variant = |name| {
        format!("[variants.{name}]\ncrops.corn = {{ yields = '{}', item = 'corn, grain, {name}' }}\n", yields.display())
    };
    run(&scratch, "run", &(stations(&[]) + &names.map(variant).concat()), "DATA");
    for name in names {
        let rows = scratch.table("study", "variants");
        let row = rows.iter().find(|row| row.is(&format!("crop=corn variant={name} {AT_TWO_DEGREES}"))).unwrap();
        assert_warming(
            row,
            row.number("observations"),
            &reference("world_warming", ""),
            "study",
            &format!("{name} corn"),
        );
    }
}

#[test]
#[ignore = "needs the real data"]
fn france_gives_the_reference_curve_and_loss_and_nearly_the_same_from_its_stations() {
    let scratch = Scratch::new();
    assert_has(&run(&scratch, "run", &shipped("france"), "WORLD").stdout, &["2,098 departement-years", "6.7%"]);
    let table = |name| scratch.table("study", name);
    assert_matches(
        &table("curves"),
        "estimator=flexible",
        &reference("france_flexible", ""),
        "temperature",
        &alike(BANDS, || Absolute(1e-5)),
    );
    let days = numbers(&table("exposure"), "", "mean_days");
    assert!(
        numbers(&table("fits"), "", "peak").iter().all(|&peak| days[peak as usize] >= 0.5),
        "a peak is in a thin bin"
    );
    let loss = || table("warming").into_iter().find(|row| row.is(AT_TWO_DEGREES)).unwrap();
    assert_warming(
        &loss(),
        numbers(&table("sample"), "reason=used", "rows")[0],
        &reference("world_warming", ""),
        "study",
        "france maize",
    );

    // The daily table was made from all these stations by the same weights, then filled and rounded.
    let weather = "source = 'stations'\nstations = 'france/stations.csv'\nradius_km = 2000";
    let config = shipped("france").replace("source = \"daily\"", weather).replace("by_departement", "by_station");
    run(&scratch, "run", &(config + "[places]\nfile = 'france/centroids.csv'"), "WORLD");
    assert_close(&[loss().number("percent")], &[-6.7], 1.5);
}

#[test]
#[ignore = "needs the real data"]
fn agreste_s_own_file_gives_the_slopes_of_its_tidied_rows() {
    let scratch = Scratch::new();
    let slopes = |config: &str| {
        run(&scratch, "run", config, "WORLD");
        let table = scratch.table("study", "piecewise");
        ["slope_below", "slope_above", "std_error_above"].map(|column| numbers(&table, "", column)[0])
    };
    let published = shipped("france");
    let (study, _) = published.split_once("[crops.maize]").unwrap();
    let tidied = format!("{study}[crops.maize]\nyields = 'france/maize.csv'\nmonths = [4, 9]");
    assert_close(&slopes(&published), &slopes(&tidied), 1e-12);
}

#[test]
#[ignore = "needs the real data"]
fn a_fixed_break_with_a_cap_and_fixest_s_conley_errors_give_the_reference() {
    let scratch = Scratch::new();
    let conley = "conley_km = 1000\nconley_years = 'all'";
    let config =
        stations(&[("months = [3, 8]", "months = [3, 9]"), ("seed = 1", conley)]) + "[piecewise]\nbreak = 29\ncap = 36";
    run(&scratch, "run", &config, "DATA");
    let expected = reference("stations_fixed_break", "");
    let columns = alike(["slope_below", "slope_above", "conley_error_below", "conley_error_above"], || Relative(1e-4));
    assert_matches(&scratch.table("study", "piecewise"), ALL_YEARS, &expected, "crop", &columns);
    assert_matches(
        &scratch.table("study", "sample"),
        "reason=used",
        &expected,
        "crop",
        &[("rows", "observations", Absolute(0.0))],
    );
}

#[test]
#[ignore = "needs the real data"]
fn spain_s_impossible_wheat_yield_is_named_and_sound_studies_raise_no_doubt() {
    let scratch = Scratch::new();
    let doubts = |config: &str, data| {
        let said = run(&scratch, "panel", config, data).stderr;
        said.lines().filter(|line| line.starts_with("warning")).collect::<Vec<_>>().join("\n")
    };
    let spain = "years = [1999, 2012]\nweather = { source = 'daily', daily = 'spain/daily_by_province.csv.gz' }\n\
                 columns.unit = 'adm_id'\ncrops.wheat = { yields = 'spain/yield_wheat_ES.csv', months = [11, 6] }";
    assert_has(&doubts(spain, "WORLD"), &["33.7 in \"ES241\""]);
    for (study, data) in [("stations", "DATA"), ("wheat", "DATA"), ("france", "WORLD")] {
        assert_eq!(doubts(&shipped(study), data), "", "{study}");
    }
}
