//! The Monte Carlo's CSV files.

use super::all_errors;
use crate::report::data_table::{DataTable, cells};
use crate::simulation::Results;
use crate::simulation::design::grid;

fn errors(results: &Results) -> DataTable {
    let mut table = DataTable::new(
        "errors",
        "model n estimator median_ise median_mspe median_components median_degrees_of_freedom median_ise_in_span",
    );
    for run in all_errors(results) {
        for summary in &run.methods {
            let [components, freedom] = [true, false]
                .map(|counted| (summary.method.has_components() == counted).then_some(summary.median_size));
            table.push(cells![
                run.model,
                run.n,
                summary.method.key(),
                summary.ise[2],
                summary.mspe[2],
                components,
                freedom,
                summary.ise_in_span
            ]);
        }
    }
    table
}

fn selection(results: &Results) -> [DataTable; 2] {
    let mut estimates = DataTable::new("mean_estimate", "model n rule position truth mean lower upper");
    let mut path =
        DataTable::new("stopping", "model n components median_mspe moment_norm threshold threshold_calibrated");
    for run in &results.selection {
        let (model, n) = (run.accuracy.model, run.accuracy.n);
        for (rule, spread) in ["paper", "calibrated"].into_iter().zip(&run.spreads) {
            for (point, position) in grid().into_iter().enumerate() {
                estimates.push(cells![
                    model,
                    n,
                    rule,
                    position,
                    run.truth[point],
                    spread.mean[point],
                    spread.lower[point],
                    spread.upper[point]
                ]);
            }
        }
        for (components, &(mspe, norm)) in run.path.iter().enumerate() {
            path.push(cells![model, n, components, mspe, norm, run.thresholds[0], run.thresholds[1]]);
        }
    }
    [estimates, path]
}

pub fn all(results: &Results) -> Vec<DataTable> {
    let size = results.size.iter().map(|run| cells![run.model, run.n, run.size, run.size_known]);
    let quantiles = results.size.iter().flat_map(|run| {
        run.quantiles.iter().map(|&[p, limit, simulated]| cells![run.model, run.n, p, limit, simulated])
    });
    let power = results
        .power
        .iter()
        .flat_map(|run| run.curve.iter().map(|&(delta, rate)| cells![run.model, run.n, delta, rate]));
    let coverage = results
        .envelope
        .iter()
        .map(|run| cells![run.model, run.n, run.accepts_truth, run.holds_truncation, run.encloses_truth, run.empty]);
    let envelope = results.envelope.iter().flat_map(|run| {
        let edge = move |side: usize, point: usize| run.median.as_ref().map(|edges| edges[side][point]);
        grid().into_iter().enumerate().map(move |(point, position)| {
            cells![run.model, run.n, position, run.truth[point], edge(0, point), edge(1, point)]
        })
    });
    let mut tables = vec![
        errors(results),
        DataTable::new("size", "model n size size_known_variance").with(size),
        DataTable::new("null_quantiles", "model n probability limit simulated").with(quantiles),
        DataTable::new("power", "model n delta rejection_rate").with(power),
        DataTable::new("coverage", "model n accepts_truth holds_five_terms encloses_truth empty").with(coverage),
        DataTable::new("confidence_set", "model n position truth lower upper").with(envelope),
    ];
    tables.extend(selection(results));
    tables
}
