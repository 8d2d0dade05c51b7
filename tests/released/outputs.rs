use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Outcome, Row, Scratch, read_csv};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/stored").join(name)
}

/// Whether `found` has each column of `expected` with its value. Back ends differ in the last digits.
fn holds(found: &Row, expected: &Row) -> bool {
    // The spline is ill-conditioned, so the order of its sums shows in its sixth digit.
    let share = if expected.0.get("estimator").is_some_and(|name| name == "spline") { 1e-4 } else { 1e-6 };
    expected.0.iter().all(|(column, value)| {
        match (found.0.get(column).map(|text| text.parse::<f64>()), value.parse()) {
            (Some(Ok(found)), Ok::<f64, _>(value)) => (found - value).abs() <= 1e-9 + share * value.abs(),
            _ => found.0.get(column) == Some(value),
        }
    })
}

/// Whether `found` has each field of `expected`, at any depth.
fn includes(found: &Value, expected: &Value) -> bool {
    match expected.as_object() {
        Some(fields) => fields.iter().all(|(name, value)| found.get(name).is_some_and(|found| includes(found, value))),
        None => found == expected,
    }
}

/// Runs `call` among the stored inputs. Every stored row must come out again, in its order.
fn assert_unchanged(name: &str, call: &str) {
    let (scratch, expected) = (Scratch::new(), stored("output").join(name));
    let out = scratch.path("out");
    Outcome::of(scratch.command(call).current_dir(stored("")).arg("--out").arg(&out)).ok();
    for file in std::fs::read_to_string(expected.join("files.txt")).unwrap().lines() {
        assert!(out.join(file).is_file(), "{name} no longer writes {file}");
        if file.ends_with(".csv") {
            let mut found = read_csv(&out.join(file)).into_iter();
            for row in read_csv(&expected.join(file)) {
                assert!(found.any(|found| holds(&found, &row)), "{name}: {file} has lost {row:?}");
            }
        }
    }
    let [found, expected] = [out, expected].map(|folder| {
        let mut manifest: Value =
            serde_json::from_slice(&std::fs::read(folder.join("manifest.json")).unwrap()).unwrap();
        manifest.as_object_mut().unwrap().retain(|name, _| name != "program_version" && name != "linear_algebra");
        manifest
    });
    assert!(includes(&found, &expected), "{found:#}");
}

#[test]
fn a_stored_config_gives_its_released_outputs() {
    assert_unchanged("study", "run study.toml");
}

#[test]
fn a_stored_panel_gives_its_released_outputs() {
    assert_unchanged("from_panel", "run from_panel.toml --data .");
}

#[test]
fn fit_gives_its_released_outputs() {
    let flags = "--response y --components cv --spacing 2 --level 0.9 --draws 50 --seed 4 --decimal point";
    assert_unchanged("fit", &format!("fit curves.csv {flags} --predict curves.csv"));
}

#[test]
fn simulate_gives_its_released_outputs() {
    assert_unchanged("simulate", "simulate experiment.toml");
}
