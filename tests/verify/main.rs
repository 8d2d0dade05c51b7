//! Holds the program to reference values on the real data. `make verify` runs these, with the
//! folders `DATA`, `REFERENCE`, `SAMPLES`, `WORLD` and `CASES` in the environment.

mod beyond;
mod cases;
mod grids;
mod paper;
mod reports;
mod seasons;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;

use support::{Outcome, Row, Scratch, assert_close, numbers, read_csv, shipped};

const ALL_YEARS: &str = "period=1950-2018";

fn folder(variable: &str) -> PathBuf {
    std::env::var_os(variable).unwrap_or_else(|| panic!("set {variable}, as `make verify` does")).into()
}

fn reference(name: &str, wanted: &str) -> Vec<Row> {
    read_csv(&folder("REFERENCE").join(format!("{name}.csv"))).into_iter().filter(|row| row.is(wanted)).collect()
}

/// Runs `command` on `config` and the folder `data`, always into `output/study`, so that its cache is reused.
fn run(scratch: &Scratch, command: &str, config: &str, data: &str) -> Outcome {
    scratch.write("study.toml", config);
    Outcome::of(scratch.command(&format!("{command} study.toml --data")).arg(folder(data))).ok()
}

fn stations(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(shipped("stations"), |config, (from, to)| {
        assert!(config.contains(from));
        config.replace(from, to)
    })
}

enum Within {
    Absolute(f64),
    Relative(f64),
}
use Within::{Absolute, Relative};

/// Every `expected` row must have one row of `found`, among those that are as `wanted`, with the same
/// `keys`. Each of `columns` is a found column, an expected one and a tolerance.
#[track_caller]
fn assert_matches(found: &[Row], wanted: &str, expected: &[Row], keys: &str, columns: &[(&str, &str, Within)]) {
    assert!(!expected.is_empty());
    for row in expected {
        let key: String = keys.split(' ').map(|key| format!(" {key}={}", row.text(key))).collect();
        for (column, expected_column, within) in columns {
            let value = row.number(expected_column);
            let tolerance = match within {
                Absolute(tolerance) => *tolerance,
                Relative(share) => share * value.abs(),
            };
            assert_close(&numbers(found, &format!("{wanted}{key}"), column), &[value], tolerance);
        }
    }
}

fn assert_curves(found: &[Row], name: &str, tolerance: f64) {
    assert_matches(
        found,
        "",
        &reference(name, ""),
        "crop period estimator temperature",
        &[("estimate", "estimate", Absolute(tolerance))],
    );
}
