//! `make coverage`: how often the intervals hold the true curve, and the test's size.
//!
//! It runs on real exposures where the folders `DATA` and `WORLD` have the inputs of the stations and France studies,
//! and on synthetic panels. `PARTS` may name some of `short`, `real`, `joint` and `synthetic`.

use std::path::{Path, PathBuf};

use cropcurve::coverage::{self, Held, HeldInWindows, MEASURED, Noise, Planted, TRUTHS, Windows};
use cropcurve::ndarray::Array1;
use cropcurve::{CurvePoint, Estimates, Estimator, Result, Study};

const REAL_DRAWS: usize = 300;
const WINDOW_DRAWS: usize = 600;
/// Corn's piecewise curve in the stations study.
const CORN: Planted = Planted { break_at: 29, slopes: [0.000_284, -0.005_91] };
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

/// The stations study, for corn alone and without its periods.
fn corn() -> String {
    let stations = include_str!("../config/stations.toml");
    let corn = &stations[..stations.find("[crops.soybeans]").expect("the study has soybeans")];
    corn.lines().filter(|line| !line.starts_with("periods")).collect::<Vec<_>>().join("\n")
}

/// `None`, with a note, if all that went wrong is that the inputs of `what` are not in the folder `data`.
fn unless_absent<T>(outcome: Result<T>, what: &str, data: &Path) -> Result<Option<T>> {
    match outcome {
        Err(cropcurve::Error::Config(problems)) if problems.iter().all(|problem| problem.contains("not found")) => {
            println!("Skipped {what}: its inputs are not all in {}.", data.display());
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

/// The least and the most of one `share` over the kinds of noise.
fn least_to_most(held: &[HeldInWindows], share: fn(&HeldInWindows) -> f64) -> String {
    let least = held.iter().map(share).fold(1.0, f64::min);
    let most = held.iter().map(share).fold(0.0, f64::max);
    format!("{:.0}-{:.0}%", 100.0 * least, 100.0 * most)
}

fn on_short_and_small_panels(data: &Path, world: &Path) -> Result<()> {
    let of_states = |states: &str| {
        corn().replace("east_of = -100", &format!("states = {states}")) + "\n[inference]\ncluster = 'year'"
    };
    let studies = [
        ("The eastern US", corn(), data),
        ("Iowa, Illinois and Indiana", of_states("['IA', 'IL', 'IN']"), data),
        ("Iowa alone", of_states("['IA']"), data),
        ("France", include_str!("../config/france.toml").to_owned(), world),
    ];
    println!(
        "Corn's piecewise curve on real exposures, {WINDOW_DRAWS} samples of each of three noises; 95% intervals."
    );
    header(&["Places", "Years"], &["+2 °C", "Peak", "Crossing", "Slope"].map(String::from));
    for (name, config, folder) in studies {
        let Some(windows) = unless_absent(Windows::new(&config, folder, CORN), name, folder)? else { continue };
        for (label, years) in [("10", 10), ("20", 20), ("all", usize::MAX)] {
            let held = windows.run(years, WINDOW_DRAWS)?;
            let shares = [
                least_to_most(&held, |held| held.warming),
                least_to_most(&held, |held| held.peak),
                least_to_most(&held, |held| held.crossing),
                least_to_most(&held, |held| held.slope),
            ];
            println!("| {name} | {label} | {} |", shares.join(" | "));
        }
    }
    Ok(())
}

fn on_real_exposures(data: &Path) -> Result<()> {
    let outcomes = coverage::run(&(corn() + "\n[inference]\ndraws = 199"), data, REAL_DRAWS);
    let Some(outcomes) = unless_absent(outcomes, "the stations study", data)? else { return Ok(()) };
    println!();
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

fn of_the_joint_model(data: &Path) -> Result<()> {
    let seasons = include_str!("../config/seasons.toml");
    let corn = format!("{}[moisture]", &seasons[..seasons.find("[crops.soybeans]").expect("the study has soybeans")]);
    let noises = [Noise::FlippedByState, Noise::FlippedByYear];
    let Some(held) =
        unless_absent(coverage::joint_warming(&corn, data, &noises, REAL_DRAWS), "the seasons study", data)?
    else {
        return Ok(());
    };
    println!("\nCorn's real phases and moisture with simulated yields, {REAL_DRAWS} samples a row; 95% intervals.");
    header(&["Noise"], &["joint +2 °C".to_owned()]);
    noises.iter().zip(held).for_each(|(noise, share)| row(&[&format!("{noise:?}")], &[share]));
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
    let folder = |variable| PathBuf::from(std::env::var_os(variable).unwrap_or_else(|| "data".into()));
    let parts = std::env::var("PARTS").unwrap_or_default();
    let is_wanted = |part: &str| parts.is_empty() || parts.split_whitespace().any(|own| own == part);
    if is_wanted("short") {
        on_short_and_small_panels(&folder("DATA"), &folder("WORLD"))?;
    }
    if is_wanted("real") {
        on_real_exposures(&folder("DATA"))?;
    }
    if is_wanted("joint") {
        of_the_joint_model(&folder("DATA"))?;
    }
    if is_wanted("synthetic") {
        on_synthetic_panels()?;
    }
    Ok(())
}
