//! Small inputs that once went wrong, each held to its right result.

use crate::folder;
use crate::support::{Outcome, Row, Scratch, assert_close, assert_has, numbers, read_csv};

/// A case's folder, and a scratch folder to write to.
struct Case(&'static str, Scratch);

impl Case {
    fn new(name: &'static str) -> Self {
        Self(name, Scratch::new())
    }

    fn call(&self, arguments: &str) -> Outcome {
        let mut command = self.1.command(arguments);
        command.args(["--data", "."].iter().filter(|_| !arguments.starts_with("fit")));
        Outcome::of(command.current_dir(folder("CASES").join(self.0)).arg("--out").arg(self.1.path("output/case")))
    }

    /// Runs one of the case's configs with `more` at its end.
    fn edited(&self, command: &str, config: &str, more: &str) -> Outcome {
        self.1.write("edited.toml", std::fs::read_to_string(folder("CASES").join(self.0).join(config)).unwrap() + more);
        self.call(&format!("{command} {}", self.1.path("edited.toml").display()))
    }

    fn value(&self, table: &str, wanted: &str, column: &str) -> f64 {
        numbers(&self.1.table("case", table), wanted, column)[0]
    }

    #[track_caller]
    fn assert_loss(&self, estimator: &str, percent: f64) {
        assert_close(
            &[self.value("warming", &format!("estimator={estimator} degrees=2"), "percent")],
            &[percent],
            0.005,
        );
    }

    fn beta(&self, temperature: u8) -> f64 {
        self.value("curves", &format!("estimator=fpls temperature={temperature}"), "estimate")
    }

    /// Runs `fit`, which must give so many points and this R².
    #[track_caller]
    fn assert_fit(&self, arguments: &str, points: u8, r2: f64) -> Outcome {
        let outcome = self.call(&format!("fit {arguments}")).ok();
        assert_close(&["grid_points", "r2"].map(|column| self.value("fits", "", column)), &[points.into(), r2], 5e-5);
        outcome
    }

    /// Runs a config with `more` among its keys for the weather.
    fn with_weather(&self, config: &str, more: &str) -> Outcome {
        let text = std::fs::read_to_string(folder("CASES").join(self.0).join(config)).unwrap();
        self.1.write("edited.toml", text.replace("[weather]", &format!("[weather]\n{more}")));
        self.call(&format!("panel {}", self.1.path("edited.toml").display()))
    }

    /// The rows of the written panel, and a `column` of county 19153 in `year`.
    fn panel(&self, year: i32, column: &str) -> [f64; 2] {
        let rows: Vec<Row> = self
            .1
            .snapshot("output/case/panel")
            .keys()
            .flat_map(|name| read_csv(&self.1.path("output/case/panel").join(name)))
            .collect();
        [rows.len() as f64, numbers(&rows, &format!("fips=19153 year={year}"), column)[0]]
    }
}

#[test]
#[ignore = "needs the cases"]
fn the_archive_s_areas_a_season_without_frost_and_a_closed_top() {
    let case = Case::new("archive-areaHarv");
    assert!(!case.call("run study.toml").ok().stderr.contains("no areas"));
    case.assert_loss("fpls", -11.24);

    let case = Case::new("frost-free");
    case.call("run study.toml").ok();
    case.assert_loss("steps", -18.82);
    assert!(!case.1.read("output/case/report.html").contains("below freezing"));

    let case = Case::new("top-bin");
    assert_has(&case.call("run study.toml").ok().stderr, &["7.7 days a season from 37 °C up", "open_top"]);
    case.edited("run", "study.toml", "open_top = true").ok();
    case.assert_loss("fpls", -24.29);
    assert_close(&[case.beta(36)], &[-0.0271], 5e-5);
}

#[test]
#[ignore = "needs the cases"]
fn one_panel_under_other_codes_and_in_other_formats() {
    let others = ["panel-dta", "panel-xlsx", "panel-parquet"].map(|name| (name, "study"));
    for (name, config) in ["france", "spain", "brazil"].map(|config| ("non-us-ids", config)).into_iter().chain(others) {
        let case = Case::new(name);
        case.call(&format!("run {config}.toml")).ok();
        assert_eq!(["observations", "counties"].map(|column| case.value("fits", "", column)), [252.0, 18.0]);
        assert_close(&[case.beta(35)], &[-0.03291], 5e-6);
        case.assert_loss("fpls", -18.43);
    }
}

#[test]
#[ignore = "needs the cases"]
fn no_precipitation_is_needed_without_its_control() {
    let case = Case::new("no-prec-needed");
    case.call("run study.toml").ok();
    assert_close(&[case.beta(35)], &[-0.03009], 5e-6);
    case.assert_loss("fpls", -18.59);
    case.call("panel daily.toml").ok();
    assert_close(&case.panel(2011, "time30C"), &[6.0, 10.612], 5e-4);
}

#[test]
#[ignore = "needs the cases"]
fn panels_with_hot_bins_totals_codes_and_r_s_names() {
    for (name, config, rows, percent) in [
        ("bins-above-40", "study", None, -39.56),
        ("state-totals", "study", Some(252.0), -20.90),
        ("other-missing-codes", "panel9999", Some(247.0), -18.47),
        ("r-row-names", "study", None, -18.43),
        ("r-negative-bin-names", "times", None, -18.43),
        ("r-negative-bin-names", "bins", None, -18.43),
    ] {
        let case = Case::new(name);
        case.call(&format!("run {config}.toml")).ok();
        case.assert_loss("fpls", percent);
        assert!(rows.is_none_or(|rows| rows == case.value("fits", "", "observations")), "{name}");
    }
    for call in ["run rds.toml", "run rdata.toml", "fit panel.rds"] {
        Case::new("rds-message").call(call).refused(&["R's own format", "write.csv"]);
    }
}

#[test]
#[ignore = "needs the cases"]
fn daily_tables_with_codes_traces_tenths_and_other_calendars() {
    let codes = ["clean", "tmin-99F", "tmax9999", "tmin-99.9", "prec-999", "letter-M"];
    for (name, config) in
        codes.map(|config| ("other-missing-codes", config)).into_iter().chain([("prec-999.9", "study")])
    {
        let case = Case::new(name);
        assert_has(&case.call(&format!("panel {config}.toml")).ok().stdout, &["5 county-years"]);
        assert_eq!(case.value("sample", "reason=used", "rows"), 5.0);
    }
    for (name, config, year, column, expected, within) in [
        ("other-missing-codes", "trace", 2012, "prec", [6.0, 216.41], 5e-3),
        ("daymet-leap-year", "yday", 2012, "prec", [4.0, 357.7], 5e-2),
        ("daymet-leap-year", "yday", 2012, "time30C", [4.0, 9.721], 5e-4),
        ("daymet-leap-year", "winter", 2013, "yield", [4.0, 161.3], 0.0),
        ("item-corn-grain", "study", 2011, "yield", [6.0, 164.9], 0.0),
        ("stated-decimal", "study", 2011, "yield", [6.0, 12.083], 0.0),
    ] {
        let case = Case::new(name);
        case.call(&format!("panel {config}.toml")).ok();
        assert_close(&case.panel(year, column), &expected, within);
    }
    let case = Case::new("tenths-advice");
    for config in ["study", "imperial"] {
        case.call(&format!("panel {config}.toml")).refused(&["units = \"tenths\""]);
    }
    case.with_weather("study.toml", "units = 'tenths'").ok();
    assert_close(&[case.panel(2011, "prec")[1], case.panel(2011, "time30C")[1]], &[247.7, 8.556], 5e-4);
}

#[test]
#[ignore = "needs the cases"]
fn each_publisher_s_file_is_named_and_then_read() {
    let files =
        [("daymet.csv", "Daymet"), ("power.csv", "POWER"), ("prism.csv", "PRISM"), ("cdo.csv.gz", "Climate Data")];
    for (file, publisher) in files {
        let case = Case::new("publisher-weather");
        let config = format!("{}.toml", file.split('.').next().unwrap());
        let advice = format!("places = {{ 19153 = {file:?} }}");
        case.call(&format!("panel {config}")).refused(&[publisher, &advice]);
        case.with_weather(&config, &advice).ok();
        assert_close(&[case.panel(2013, "prec")[1], case.panel(2013, "time30C")[1]], &[422.0, 12.778], 5e-4);
    }
}

#[test]
#[ignore = "needs the cases"]
fn fit_finds_the_curve_and_the_response() {
    let case = Case::new("fit-id-column");
    assert_has(&case.assert_fit("months.csv --response harvest --components 3", 12, 0.9443).stderr, &["\"id\""]);
    case.assert_fit("months.csv --components 3", 12, 0.9443);
    let case = Case::new("fit-covariate-as-point");
    case.assert_fit("meat-pcs.csv.gz --response fat --components 4", 50, 0.9900);
    assert_has(
        &case.assert_fit("meat.csv.gz --response fat --components 4", 100, 0.9959).stderr,
        &["water", "protein"],
    );
    for (name, arguments) in [
        ("fit-other-columns", "lab-export.csv --response fat"),
        ("fit-other-columns", "numbered-label.csv --response fat"),
        ("fit-unnamed-response", "last.csv"),
        ("fit-unnamed-response", "last-no-header.csv --response 21"),
        ("fit-unnamed-response", "x.csv --responses y.csv"),
        ("fit-unnamed-response", "in-columns.csv --in-columns --responses y.csv"),
        ("r-row-names", "write-table.csv --response fat"),
        ("r-row-names", "saved-twice.csv --response fat"),
    ] {
        Case::new(name).assert_fit(&format!("{arguments} --components 4"), 20, 0.9992);
    }
    let case = Case::new("fit-unnamed-response");
    case.call("fit x.csv --components 4").refused(&["no response", "--responses"]);
    case.call("fit in-columns.csv --components 4").refused(&["in columns", "--in-columns"]);
    Case::new("other-missing-codes")
        .call("fit curves-999.csv --components 4")
        .refused(&["line 13, column \"910\"", "-999"]);
}

#[test]
#[ignore = "needs the cases"]
fn fit_holds_in_any_units_on_any_grid_and_warns_of_too_few_components() {
    let case = Case::new("stated-decimal");
    case.call("fit spectra.csv --decimal comma --components 4 --predict spectra.csv").ok();
    assert_close(&[case.value("predictions", "", "prediction")], &[38.918], 5e-4);
    let case = Case::new("fit-uneven-grid");
    for file in ["bands", "wavelengths"] {
        case.call(&format!("fit {file}.csv --components 10")).ok();
        assert_close(&numbers(&case.1.table("case", "slope"), "", "estimate"), &[0.1; 10], 1e-3);
    }
    let case = Case::new("fit-y-units");
    let [percent, fraction] = ["percent", "fraction"].map(|file| {
        case.call(&format!("fit {file}.csv")).ok();
        ["components", "r2"].map(|column| case.value("fits", "", column))
    });
    assert_close(&percent, &fraction, 1e-9);
    let case = Case::new("fit-default-underfits");
    assert_has(&case.call("fit train.csv --predict test.csv").ok().stderr, &["held-out RMS error", "--components cv"]);
    assert_has(&case.1.read("output/case/report.html"), &["held-out RMS error"]);
    assert_has(&case.call("fit train.csv --predict test.csv --components cv").ok().stdout, &["RMS error of 0.26"]);
}

#[test]
#[ignore = "needs the cases, and Python"]
fn each_script_of_a_run_that_went_wrong_passes() {
    let scripts = std::fs::read_dir(folder("CASES").join("runs")).unwrap().map(|entry| entry.unwrap().path());
    let is_case = |path: &std::path::PathBuf| !path.file_name().unwrap().to_string_lossy().starts_with('_');
    let scripts: Vec<_> = scripts.filter(is_case).collect();
    assert!(!scripts.is_empty());
    for script in scripts {
        let outcome = Outcome::of(Scratch::new().launch("python3").arg("-B").arg(&script).arg(crate::support::PROGRAM));
        assert_eq!(outcome.code, Some(0), "{}: {}{}", script.display(), outcome.stdout, outcome.stderr);
    }
}

#[test]
#[ignore = "needs the cases, and Python"]
fn the_cases_of_tables_and_grids_are_right_by_their_own_checker() {
    let checker = folder("CASES").join("check");
    let outcome = Outcome::of(Scratch::new().launch("python3").arg("-B").arg(checker).arg(crate::support::PROGRAM));
    assert_eq!(outcome.code, Some(0), "{}{}", outcome.stdout, outcome.stderr);
}
