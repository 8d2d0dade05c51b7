//! The Monte Carlo's tables for readers.

use super::{all_errors, title};
use crate::report::exhibit::{Entry, Exhibit, entries};
use crate::report::words::{count, fixed, significant};
use crate::simulation::Results;
use crate::simulation::power::Power;

/// `model` and `n`, then `rates` to three decimals.
fn rate_row(model: u8, n: usize, rates: impl IntoIterator<Item = f64>) -> Vec<Entry> {
    [entries![model, count(n)], rates.into_iter().map(|rate| fixed(rate, 3).into()).collect()].concat()
}

pub fn errors(results: &Results) -> Exhibit {
    let caption = "Median errors. Size is the median number of components, or for the spline and RKHS the effective \
                   degrees of freedom.";
    let rows = all_errors(results).into_iter().flat_map(|run| {
        run.methods.iter().map(|summary| {
            let size = if summary.method.has_components() {
                summary.median_size.to_string()
            } else {
                fixed(summary.median_size, 1)
            };
            entries![
                run.model,
                count(run.n),
                title(summary.method),
                significant(summary.ise[2], 3),
                significant(summary.ise_in_span, 3),
                fixed(summary.mspe[2], 3),
                size
            ]
        })
    });
    Exhibit::new("errors", caption, 3, ["Model", "n", "Estimator", "ISE", "ISE in span", "MSPE", "Size"]).with(rows)
}

pub fn size(results: &Results) -> Exhibit {
    Exhibit::new(
        "size",
        "How often the 5% test rejects the true slope.",
        2,
        ["Model", "n", "Variance estimated", "True λ"],
    )
    .with(results.size.iter().map(|run| rate_row(run.model, run.n, [run.size, run.size_known])))
}

pub fn power(results: &Results) -> Exhibit {
    let shown =
        |run: &Power| run.curve.iter().copied().filter(|(delta, _)| (2.0 * delta).fract() == 0.0).collect::<Vec<_>>();
    let deltas = shown(&results.power[0]).into_iter().map(|(delta, _)| format!("δ = {}", fixed(delta, 1)));
    let header = ["Model", "n"].map(String::from).into_iter().chain(deltas);
    Exhibit::new("power", "How often the 5% test rejects β when the slope is β(s) + δs.", 2, header)
        .with(results.power.iter().map(|run| rate_row(run.model, run.n, shown(run).into_iter().map(|point| point.1))))
}

pub fn path(results: &Results) -> Exhibit {
    const SHOWN: std::ops::Range<usize> = 1..7;
    let header = ["Model", "n"].map(String::from).into_iter().chain(SHOWN.map(|m| format!("m = {m}")));
    Exhibit::new("stopping", "Median MSPE at a fixed number of components.", 2, header).with(
        results
            .selection
            .iter()
            .map(|run| rate_row(run.accuracy.model, run.accuracy.n, run.path[SHOWN].iter().map(|step| step.0))),
    )
}

pub fn coverage(results: &Results) -> Exhibit {
    let caption = "Coverage of the 95% set: how often the test accepts the true slope, the set holds its first five \
                   terms, the envelope encloses the true slope everywhere, and the set is empty.";
    Exhibit::new("coverage", caption, 2, ["Model", "n", "Accepts", "Five terms", "Encloses", "Empty"]).with(
        results.envelope.iter().map(|run| {
            rate_row(run.model, run.n, [run.accepts_truth, run.holds_truncation, run.encloses_truth, run.empty])
        }),
    )
}
