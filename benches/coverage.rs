//! `make coverage`: how often the intervals hold the true curve, and the test's size.
//!
//! It runs on corn's real exposures where the folder `DATA` has the stations study's inputs, and on synthetic panels.

use std::path::PathBuf;

use cropcurve::coverage::{self, Held, MEASURED, TRUTHS};
use cropcurve::ndarray::Array1;
use cropcurve::{CurvePoint, Estimates, Estimator, Result, Study};

const REAL_DRAWS: usize = 300;
const PANELS: u64 = 400;
const YEARS: [i32; 2] = [1971, 2010];
/// In every synthetic panel these bins are not thin.
const WELL_OBSERVED: std::ops::Range<usize> = 0..35;

fn row(labels: &[&str], shares: &[f64]) {
    let shares: Vec<_> = shares.iter().map(|share| format!("{:.1}%", 100.0 * share)).collect();
    println!("| {} | {} |", labels.join(" | "), shares.join(" | "));
}

fn header(labels: &[&str], shares: &[String]) {
    println!(
        "\n| {} | {} |\n|{}{}",
        labels.join(" | "),
        shares.join(" | "),
        "---|".repeat(labels.len()),
        "--:|".repeat(shares.len())
    );
}

fn measures() -> Vec<String> {
    MEASURED
        .iter()
        .flat_map(|estimator| ["pointwise", "simultaneous", "+2 °C"].map(|what| format!("{estimator} {what}")))
        .collect()
}

fn on_real_exposures(data: PathBuf) -> Result<()> {
    let stations = include_str!("../config/stations.toml");
    let corn = &stations[..stations.find("[crops.soybeans]").expect("the study has soybeans")];
    let config = corn.lines().filter(|line| !line.starts_with("periods")).collect::<Vec<_>>().join("\n")
        + "\n[inference]\ndraws = 199";
    let outcomes = match coverage::run(&config, &data, REAL_DRAWS) {
        Err(cropcurve::Error::Config(problems)) if problems.iter().all(|problem| problem.contains("not found")) => {
            println!("Skipped the real exposures: the stations study's inputs are not all in {}.", data.display());
            return Ok(());
        }
        outcome => outcome?,
    };
    println!("Corn's real exposures with simulated yields, {REAL_DRAWS} samples a row; 95% intervals.");
    header(&["Noise", "True curve"], &measures());
    for outcome in &outcomes {
        for (truth, held) in TRUTHS.iter().zip(&outcome.held) {
            row(&[&format!("{:?}", outcome.noise), &truth.to_string()], held.as_flattened());
        }
    }
    header(&["Noise"], &["The report's 5% test".to_owned(), "The paper's, by state".to_owned()]);
    outcomes.iter().for_each(|outcome| row(&[&format!("{:?}", outcome.noise)], &outcome.size));
    Ok(())
}

fn synthetic(seed: u64, shocks: &str) -> String {
    format!(
        "years = {YEARS:?}
         weather = {{ source = 'synthetic', seed = {seed}, states = 30, counties_per_state = 6, shocks = '{shocks}' }}
         crops.corn.months = [3, 8]
         fpls = {{ bins = [0, 40], components = 4 }}
         inference = {{ draws = 199, seed = {seed} }}"
    )
}

/// Whether each measured estimator's intervals hold the truth, and whether the paper's test by state rejects it.
fn measure(estimates: &Estimates, true_percent: f64) -> Result<Vec<f64>> {
    let truth = Array1::from(estimates.true_curve("corn").expect("the panel is synthetic").to_vec());
    let holds = |band: Option<[f64; 2]>, value: f64| {
        f64::from(band.is_some_and(|[lower, upper]| (lower..=upper).contains(&value)))
    };
    let of = |estimator: Estimator| {
        let curve = &estimates.curve("corn", YEARS, estimator)?[WELL_OBSERVED];
        let share = |band: fn(&CurvePoint) -> Option<[f64; 2]>| {
            curve.iter().zip(&truth).map(|(point, &value)| holds(band(point), value)).sum::<f64>() / curve.len() as f64
        };
        let warming = holds(estimates.warming("corn", estimator)?[1].percent.interval, true_percent);
        Ok([share(|point| point.pointwise), share(|point| point.simultaneous).floor(), warming])
    };
    let held: Vec<_> = MEASURED.into_iter().map(of).collect::<Result<_>>()?;
    Ok([held.as_flattened(), &[f64::from(estimates.test("corn", YEARS, truth.view())?.rejects())]].concat())
}

fn on_synthetic_panels() -> Result<()> {
    println!("\n{PANELS} synthetic panels a row; 95% intervals.");
    header(&["Shocks shared by"], &[measures(), vec!["The paper's 5% test, by state".to_owned()]].concat());
    for shocks in ["state", "year", "both"] {
        let mut totals = Array1::zeros(Held::default().as_flattened().len() + 1);
        for seed in 0..PANELS {
            let config = synthetic(seed, shocks);
            totals +=
                &Array1::from(measure(&Study::from_toml(&config)?.estimate("")?, coverage::true_percent(&config)?)?);
        }
        row(&[shocks], &(totals / PANELS as f64).to_vec());
    }
    Ok(())
}

fn main() -> Result<()> {
    on_real_exposures(std::env::var_os("DATA").unwrap_or_else(|| "data".into()).into())?;
    on_synthetic_panels()
}
