//! The test's size and the bands' coverage on seeded synthetic panels: `make coverage`.
//!
//! Each panel goes through the stages of `cropcurve run`. A band's target is what its estimator
//! would give on unlimited data, found by fitting noise-free yields on many other panels at once.

use cropcurve::ndarray::{Array1, Array2, Axis, aview1};
use cropcurve::{Components, CurvePoint, Estimates, Estimator, Fpls, Result, Study};
use rayon::prelude::*;

const PANELS: u64 = 1000;
const TARGET_PANELS: u64 = 200;
const YEARS: [i32; 2] = [1971, 2010];
const COMPONENTS: usize = 4;
const BINS: usize = 41;
const WIDTH: usize = 3;

fn estimate(seed: u64, shocks: &str, (cluster, correction): (&str, &str)) -> Result<Estimates> {
    let config = format!(
        "years = {YEARS:?}
         weather = {{ source = 'synthetic', seed = {seed}, states = 30, counties_per_state = 6, shocks = '{shocks}' }}
         crops.corn.months = [3, 8]
         fpls = {{ bins = [0, 40], components = {COMPONENTS} }}
         steps = {{ range = [0, 42], width = {WIDTH} }}
         inference = {{ cluster = '{cluster}', correction = '{correction}', draws = 399, seed = {seed} }}"
    );
    Study::from_toml(&config)?.estimate("")
}

/// Curves on bins 0 to 40.
struct Targets {
    truth: Array1<f64>,
    fpls: Array1<f64>,
    steps: Array1<f64>,
}

fn targets(shocks: &str) -> Result<Targets> {
    let (mut exposure, mut truth) = (Array2::zeros((0, BINS)), Array1::zeros(BINS));
    for seed in PANELS..PANELS + TARGET_PANELS {
        let estimates = estimate(seed, shocks, ("state", "none"))?;
        exposure.append(Axis(0), estimates.residuals("corn")?.exposure).expect("every panel has the same bins");
        truth.assign(&aview1(estimates.true_curve("corn").expect("the panel is synthetic")));
    }
    let noise_free = exposure.dot(&truth);
    let fit = |curves: &Array2<f64>, count| {
        Fpls::params().components(Components::Fixed(count)).center(false).fit(curves.view(), noise_free.view())
    };
    // FPLS with every component is least squares.
    let steps = Array2::from_shape_fn((BINS, BINS.div_ceil(WIDTH)), |(bin, step)| f64::from(bin / WIDTH == step));
    Ok(Targets {
        fpls: fit(&exposure, COMPONENTS)?.slope().to_owned(),
        steps: steps.dot(&fit(&exposure.dot(&steps), BINS)?.slope()),
        truth,
    })
}

/// The share of bins in which `band` holds `target`.
fn covered(curve: &[CurvePoint], band: fn(&CurvePoint) -> Option<[f64; 2]>, target: &Array1<f64>) -> f64 {
    let holds = |point: &&CurvePoint| {
        band(point).is_some_and(|[lower, upper]| (lower..=upper).contains(&target[point.temperature as usize]))
    };
    curve.iter().filter(holds).count() as f64 / curve.len() as f64
}

fn measure(estimates: &Estimates, targets: &Targets) -> Result<[f64; 5]> {
    let (fpls, steps) =
        (estimates.curve("corn", YEARS, Estimator::Fpls)?, estimates.curve("corn", YEARS, Estimator::Steps)?);
    Ok([
        f64::from(estimates.test("corn", YEARS, targets.truth.view())?.rejects()),
        covered(steps, |point| point.pointwise, &targets.steps),
        covered(fpls, |point| point.pointwise, &targets.fpls),
        covered(fpls, |point| point.simultaneous, &targets.fpls).floor(),
        covered(fpls, |point| point.pointwise, &targets.truth),
    ])
}

fn main() -> Result<()> {
    println!("{PANELS} synthetic panels a row; a 5% test and 95% bands.\n");
    println!(
        "| Shocks shared by | `cluster` | `correction` | Test size | Steps | FPLS pointwise | FPLS simultaneous | \
         FPLS, of the true curve |"
    );
    println!("|---|---|---|--:|--:|--:|--:|--:|");
    for shocks in ["state", "year"] {
        let targets = targets(shocks)?;
        for inference @ (cluster, correction) in
            [(shocks, "none"), (shocks, "jackknife-t"), ("state+year", "none"), ("none", "none")]
        {
            let panels: Vec<_> = (0..PANELS)
                .into_par_iter()
                .map(|seed| measure(&estimate(seed, shocks, inference)?, &targets))
                .collect::<Result<_>>()?;
            let means = Array2::from(panels).sum_axis(Axis(0)) / PANELS as f64;
            println!(
                "| {shocks} | {cluster} | {correction} | {} |",
                means.iter().map(|mean| format!("{:.1}%", 100.0 * mean)).collect::<Vec<_>>().join(" | ")
            );
        }
    }
    Ok(())
}
