//! What was measured, set beside what the paper claims.

use cropcurve_fpls::simulation::accuracy::{Accuracy, Method, Summary};
use cropcurve_fpls::simulation::{LEVEL, Results};

use super::shared::title;
use crate::config::experiment::ExperimentConfig;
use crate::report::page::{Card, Finding};
use crate::report::words::{count, counted, fixed, list, significant};

/// The median m that the paper reports for its rule in models 1, 2 and 3, and the n of that claim.
const CLAIMED_COMPONENTS: ([f64; 3], usize) = ([2.0, 4.0, 4.0], 1000);
/// The n at which the paper reports the lowest median ISE for its rule.
const CLAIMED_BEST_AT: usize = 100;

/// The standard error of a simulated rate whose true value is `rate`.
pub fn rate_error(rate: f64, draws: usize) -> f64 {
    (rate * (1.0 - rate) / draws as f64).sqrt()
}

fn models<'a>(runs: impl Iterator<Item = &'a Accuracy>) -> String {
    let numbers: Vec<u8> = runs.map(|run| run.model).collect();
    format!("model{} {}", if numbers.len() == 1 { "" } else { "s" }, list(numbers))
}

fn untested(claim: &str, n: usize) -> Finding {
    Finding {
        lead: format!("The paper's claim on {claim} is not tested."),
        detail: format!("It is for n = {}, which this config leaves out.", count(n)),
    }
}

fn components(results: &Results) -> Finding {
    let (claims, n) = CLAIMED_COMPONENTS;
    let runs: Vec<_> = results.selection.iter().map(|selection| &selection.accuracy).filter(|run| run.n == n).collect();
    if runs.is_empty() {
        return untested("the number of components", n);
    }
    let medians =
        |method| runs.iter().filter_map(|run| run.of(method)).map(|summary| summary.median_size).collect::<Vec<_>>();
    let claimed: Vec<f64> = runs.iter().map(|run| claims[usize::from(run.model) - 1]).collect();
    let verdict = if medians(Method::FplsPaper) == claimed { "agrees with" } else { "differs from" };
    Finding {
        lead: format!("In these draws the median number of components {verdict} the paper's."),
        detail: format!(
            "At n = {} the paper reports a median m of {} for {}. Its rule, as printed, picks {} here; the calibrated \
             rule picks {}.",
            count(n),
            list(claimed),
            models(runs.iter().copied()),
            list(medians(Method::FplsPaper)),
            list(medians(Method::FplsCalibrated))
        ),
    }
}

fn lowest_ise(run: &Accuracy, among: impl Fn(Method) -> bool) -> Option<&Summary> {
    run.methods.iter().filter(|summary| among(summary.method)).min_by(|a, b| a.ise[2].total_cmp(&b.ise[2]))
}

/// Whether `method` has a lower median ISE than all four rivals.
fn beats_rivals(run: &Accuracy, method: Method) -> bool {
    lowest_ise(run, |other| other == method || !other.is_fpls()).is_some_and(|best| best.method == method)
}

fn ranking(results: &Results) -> Finding {
    let runs: Vec<_> = results.accuracy.iter().filter(|run| run.n == CLAIMED_BEST_AT).collect();
    if runs.is_empty() {
        return untested("the lowest error", CLAIMED_BEST_AT);
    }
    let wins = |method| runs.iter().filter(|run| beats_rivals(run, method)).count();
    let lead = match wins(Method::FplsPaper) {
        won if won == runs.len() => {
            "In these draws the paper's rule has a lower median ISE than each rival, as the paper claims.".to_owned()
        }
        won => format!(
            "In these draws the ranking differs from the paper's: its rule beats every rival in {won} of {}.",
            counted(runs.len(), "model")
        ),
    };
    let ise = |method| list(runs.iter().filter_map(|run| run.of(method)).map(|summary| significant(summary.ise[2], 3)));
    let best_by = |measure: fn(&Summary) -> f64| {
        let best = runs.iter().filter_map(|run| run.methods.iter().min_by(|a, b| measure(a).total_cmp(&measure(b))));
        let mut names: Vec<_> = best.map(|best| title(best.method)).collect();
        names.dedup();
        list(names)
    };
    let rivals = runs.iter().filter_map(|run| lowest_ise(run, |method| !method.is_fpls()));
    let detail = format!(
        "The paper reports the lowest median ISE for its rule. At n = {CLAIMED_BEST_AT} it has {} in {}; the best \
         rival has {}. The calibrated rule has {}, and beats every rival in {}. The lowest \
         median MSPE is that of {}, and the lowest ISE within the span of the curves that of {}.",
        ise(Method::FplsPaper),
        models(runs.iter().copied()),
        list(rivals.map(|rival| format!("{} ({})", significant(rival.ise[2], 3), title(rival.method)))),
        ise(Method::FplsCalibrated),
        counted(wins(Method::FplsCalibrated), "model"),
        best_by(|summary| summary.mspe[2]),
        best_by(|summary| summary.ise_in_span)
    );
    Finding { lead, detail }
}

fn test(config: &ExperimentConfig, results: &Results) -> Vec<Finding> {
    let rates = |rates: &mut dyn Iterator<Item = f64>| list(rates.map(|rate| fixed(rate, 3)));
    let off = results
        .size
        .iter()
        .filter(|run| (run.size - (1.0 - LEVEL)).abs() > 2.0 * rate_error(1.0 - LEVEL, config.draws))
        .count();
    let largest = config.power.n.iter().max();
    let power = results.power.iter().filter(|run| Some(&run.n) == largest).filter_map(|run| run.curve.last());
    vec![
        Finding {
            lead: format!(
                "The 5% test rejects a true slope at rates of {}.",
                rates(&mut results.size.iter().map(|run| run.size))
            ),
            detail: format!(
                "That is at n = {}, and more than two standard errors from 0.05 in {}.",
                count(config.null.n),
                counted(off, "model")
            ),
        },
        Finding {
            lead: format!("It rejects a slope tilted by δ = 1 at rates of {}.", rates(&mut power.map(|point| point.1))),
            detail: format!("That is at n = {}.", count(largest.unwrap_or(&0))),
        },
        Finding {
            lead: format!(
                "The 95% set holds the slope's first five terms at rates of {}.",
                rates(&mut results.envelope.iter().map(|run| run.known_variance.holds_truncation))
            ),
            detail: format!("That is at n = {}, with the variance known.", count(config.confidence_set.n)),
        },
    ]
}

pub fn cards(config: &ExperimentConfig, results: &Results) -> Vec<Card> {
    let about = format!("{} of each of the models {}", counted(config.draws, "draw"), list(&config.models));
    vec![
        Card {
            heading: "Estimation".to_owned(),
            about: about.clone(),
            findings: vec![components(results), ranking(results)],
            figure: None,
        },
        Card { heading: "Inference".to_owned(), about, findings: test(config, results), figure: None },
    ]
}
