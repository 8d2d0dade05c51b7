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

    /// The rows of the written panel, and a `column` of county 19153 in `year`.
    fn panel(&self, year: i32, column: &str) -> [f64; 2] {
        let rows: Vec<Row> = read_csv(&self.1.path("output/case/panel/corn.csv"));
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
