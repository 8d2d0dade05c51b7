//! The tables of the Monte Carlo.

use cropcurve_base::Result;
use cropcurve_fpls::Components;
use cropcurve_fpls::simulation::accuracy::{Accuracy, Method};
use cropcurve_fpls::simulation::design::grid;
use cropcurve_fpls::simulation::envelope::{SetCoverage, Sets};
use cropcurve_fpls::simulation::selection::Selection;
use cropcurve_fpls::simulation::size::Size;
use cropcurve_fpls::simulation::{self};

use super::Results;
use super::columns::{columns, one_column};

one_column!(Method, Text, |method| method.key().into(), |cell| {
    let key = cell.into_text()?;
    Method::ALL.into_iter().find(|method| method.key() == key)
});

/// The rules whose estimates and thresholds the experiment on stopping keeps, in its order.
pub const RULES: [Components; 2] = [Components::Paper, Components::Calibrated];

columns! {
    /// The model and the sample size that a row is of.
    #[derive(Copy, PartialEq)]
    pub struct Run {
        model: u8,
        n: usize,
    }
}

columns! {
    pub struct ErrorRow in "errors" {
        run: Run,
        method: Method = "estimator",
        median_ise: f64,
        median_mspe: f64,
        median_components: Option<f64>,
        median_degrees_of_freedom: Option<f64>,
        median_ise_in_span: f64,
    }
    for_report {
        ise_quantiles: [f64; 5] = "ise_5 ise_25 ise_50 ise_75 ise_95",
        mspe_quantiles: [f64; 5] = "mspe_5 mspe_25 mspe_50 mspe_75 mspe_95",
        /// Whether the rivals were fitted too. The experiment on stopping fits only FPLS.
        has_rivals: bool,
    }
}

columns! {
    /// The components that each rule picks in the experiment on stopping.
    pub struct PickRow in "picks" {}
    for_report {
        run: Run,
        method: Method,
        median_components: f64,
    }
}

columns! {
    pub struct SizeRow in "size" {
        run: Run,
        size: f64,
        size_known_variance: f64,
    }
}

columns! {
    pub struct QuantileRow in "null_quantiles" {
        run: Run,
        probability: f64,
        limit: f64,
        simulated: f64,
    }
}

columns! {
    pub struct HistogramRow in "null_histogram" {}
    for_report {
        run: Run,
        from: f64,
        to: f64,
        simulated: f64,
        limit: f64,
    }
}

columns! {
    pub struct PowerRow in "power" {
        run: Run,
        delta: f64,
        rejection_rate: f64,
    }
}

columns! {
    pub struct MeanEstimateRow in "mean_estimate" {
        run: Run,
        rule: Components,
        position: f64,
        truth: f64,
        mean: f64,
        spread: [f64; 2] = "lower upper",
    }
}

columns! {
    pub struct PathRow in "stopping" {
        run: Run,
        components: usize,
        median_mspe: f64,
        moment_norm: f64,
        thresholds: [f64; 2] = "threshold threshold_calibrated",
        mean_mspe: f64,
        mspe_band: [f64; 2] = "mspe_lower mspe_upper",
    }
}

columns! {
    /// How often a confidence set does each of these.
    #[derive(Copy)]
    pub struct Rates {
        accepts_truth: f64,
        holds_five_terms: f64,
        encloses_truth: f64,
        empty: f64,
    }
}

columns! {
    pub struct CoverageRow in "coverage" {
        run: Run,
        estimated_variance: Rates,
        known_variance: Rates = "accepts_truth_known_variance holds_five_terms_known_variance \
                                 encloses_truth_known_variance empty_known_variance",
    }
}

columns! {
    pub struct EnvelopeRow in "confidence_set" {
        run: Run,
        position: f64,
        truth: f64,
        estimated_variance: Option<[f64; 2]> = "lower upper",
        known_variance: Option<[f64; 2]> = "lower_known_variance upper_known_variance",
    }
}

fn error_rows(accuracy: &Accuracy, has_rivals: bool) -> impl Iterator<Item = ErrorRow> {
    accuracy.methods.iter().map(move |summary| {
        let has_components = summary.method.has_components();
        let [_, _, median_ise, ..] = summary.ise;
        let [_, _, median_mspe, ..] = summary.mspe;
        ErrorRow {
            run: Run { model: accuracy.model, n: accuracy.n },
            method: summary.method,
            median_ise,
            median_mspe,
            median_components: has_components.then_some(summary.median_size),
            median_degrees_of_freedom: (!has_components).then_some(summary.median_size),
            median_ise_in_span: summary.ise_in_span,
            ise_quantiles: summary.ise,
            mspe_quantiles: summary.mspe,
            has_rivals,
        }
    })
}

/// The experiment on stopping gives errors too, where it adds a sample size.
fn add_errors(results: &mut Results, outcome: &simulation::Results) -> Result<()> {
    let mut rows: Vec<_> = outcome.accuracy.iter().flat_map(|accuracy| error_rows(accuracy, true)).collect();
    for Selection { accuracy, .. } in &outcome.selection {
        if outcome.accuracy.iter().all(|known| known.n != accuracy.n) {
            rows.extend(error_rows(accuracy, false));
        }
    }
    results.add(rows)
}

fn add_null(results: &mut Results, sizes: &[Size]) -> Result<()> {
    let mut rates = Vec::new();
    let mut quantiles = Vec::new();
    let mut bars = Vec::new();
    for size in sizes {
        let run = Run { model: size.model, n: size.n };
        rates.push(SizeRow { run, size: size.size, size_known_variance: size.size_known });
        for &[probability, limit, simulated] in &size.quantiles {
            quantiles.push(QuantileRow { run, probability, limit, simulated });
        }
        for bar in &size.histogram {
            bars.push(HistogramRow { run, from: bar.from, to: bar.to, simulated: bar.simulated, limit: bar.limit });
        }
    }
    results.add(rates)?;
    results.add(quantiles)?;
    results.add(bars)
}

fn add_stopping(results: &mut Results, selections: &[Selection]) -> Result<()> {
    let mut picks = Vec::new();
    let mut estimates = Vec::new();
    let mut path = Vec::new();
    for selection in selections {
        let run = Run { model: selection.accuracy.model, n: selection.accuracy.n };
        for summary in &selection.accuracy.methods {
            picks.push(PickRow { run, method: summary.method, median_components: summary.median_size });
        }
        for (rule, spread) in RULES.into_iter().zip(&selection.spreads) {
            estimates.extend(grid().indexed_iter().map(|(point, &position)| MeanEstimateRow {
                run,
                rule,
                position,
                truth: selection.truth[point],
                mean: spread.mean[point],
                spread: [spread.lower[point], spread.upper[point]],
            }));
        }
        path.extend(selection.path.iter().enumerate().map(|(components, step)| PathRow {
            run,
            components,
            median_mspe: step.median_mspe,
            moment_norm: step.median_moment_norm,
            thresholds: selection.thresholds,
            mean_mspe: step.mean_mspe,
            mspe_band: step.mspe_band,
        }));
    }
    results.add(picks)?;
    results.add(estimates)?;
    results.add(path)
}

fn add_sets(results: &mut Results, coverages: &[SetCoverage]) -> Result<()> {
    let rates = |sets: &Sets| Rates {
        accepts_truth: sets.accepts_truth,
        holds_five_terms: sets.holds_truncation,
        encloses_truth: sets.encloses_truth,
        empty: sets.empty,
    };
    let edges = |sets: &Sets, point: usize| sets.median.as_ref().map(|[lower, upper]| [lower[point], upper[point]]);
    let mut rows = Vec::new();
    let mut envelopes = Vec::new();
    for SetCoverage { model, n, truth, known_variance, estimated_variance } in coverages {
        let run = Run { model: *model, n: *n };
        rows.push(CoverageRow {
            run,
            estimated_variance: rates(estimated_variance),
            known_variance: rates(known_variance),
        });
        envelopes.extend(grid().indexed_iter().map(|(point, &position)| EnvelopeRow {
            run,
            position,
            truth: truth[point],
            estimated_variance: edges(estimated_variance, point),
            known_variance: edges(known_variance, point),
        }));
    }
    results.add(rows)?;
    results.add(envelopes)
}

pub fn tabulate(outcome: &simulation::Results) -> Result<Results> {
    let mut results = Results { synthetic: true, ..Results::default() };
    add_errors(&mut results, outcome)?;
    add_null(&mut results, &outcome.size)?;
    results.add(outcome.power.iter().flat_map(|power| {
        let run = Run { model: power.model, n: power.n };
        power.curve.iter().map(move |&(delta, rejection_rate)| PowerRow { run, delta, rejection_rate })
    }))?;
    add_stopping(&mut results, &outcome.selection)?;
    add_sets(&mut results, &outcome.envelope)?;
    Ok(results)
}
