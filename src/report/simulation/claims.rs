//! What was measured, set beside what the paper claims.

use cropcurve_base::Result;
use cropcurve_fpls::simulation::LEVEL;
use cropcurve_fpls::simulation::accuracy::Method;
use cropcurve_page::page::{Card, Finding};
use cropcurve_page::words::{count, counted, fixed, list, significant};

use super::shared::title;
use crate::config::experiment::ExperimentConfig;
use crate::results::Results;
use crate::results::simulation::{CoverageRow, ErrorRow, PickRow, PowerRow, Run, SizeRow};

/// The median m that the paper reports for its rule in models 1, 2 and 3.
const CLAIMED_COMPONENTS: [f64; 3] = [2.0, 4.0, 4.0];
/// The n of that claim.
const CLAIMED_COMPONENTS_AT: usize = 1000;
/// The n at which the paper reports the lowest median ISE for its rule.
const CLAIMED_BEST_AT: usize = 100;

/// The standard error of a simulated rate whose true value is `rate`.
pub fn rate_error(rate: f64, draws: usize) -> f64 {
    (rate * (1.0 - rate) / draws as f64).sqrt()
}

fn models(runs: impl Iterator<Item = Run>) -> String {
    let numbers: Vec<u8> = runs.map(|run| run.model).collect();
    format!("model{} {}", if numbers.len() == 1 { "" } else { "s" }, list(numbers))
}

fn untested(claim: &str, n: usize) -> Finding {
    Finding {
        lead: format!("The paper's claim on {claim} is not tested."),
        detail: format!("It is for n = {}, which this config leaves out.", count(n)),
    }
}

fn components(picks: &[PickRow]) -> Finding {
    let n = CLAIMED_COMPONENTS_AT;
    let of = |method| picks.iter().filter(move |row| row.run.n == n && row.method == method);
    let runs: Vec<_> = of(Method::FplsPaper).map(|row| row.run).collect();
    if runs.is_empty() {
        return untested("the number of components", n);
    }
    let medians = |method| of(method).map(|row| row.median_components).collect::<Vec<_>>();
    let claimed: Vec<f64> = runs.iter().map(|run| CLAIMED_COMPONENTS[usize::from(run.model) - 1]).collect();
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

/// Of the methods of one `run` that are `among` those compared, the one with the lowest median ISE.
fn lowest_ise(run: &[ErrorRow], among: impl Fn(Method) -> bool) -> Option<&ErrorRow> {
    run.iter().filter(|row| among(row.method)).min_by(|a, b| a.median_ise.total_cmp(&b.median_ise))
}

/// Whether `method` has a lower median ISE than all four rivals.
fn beats_rivals(run: &[ErrorRow], method: Method) -> bool {
    lowest_ise(run, |other| other == method || !other.is_fpls()).is_some_and(|best| best.method == method)
}

fn ranking(errors: &[ErrorRow]) -> Finding {
    let runs = errors.chunk_by(|a, b| a.run == b.run);
    let runs: Vec<_> = runs.filter(|rows| rows[0].has_rivals && rows[0].run.n == CLAIMED_BEST_AT).collect();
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
    let ise = |method| {
        let own = runs.iter().copied().flatten().filter(|row| row.method == method);
        list(own.map(|row| significant(row.median_ise, 3)))
    };
    let best_by = |measure: fn(&ErrorRow) -> f64| {
        let best = runs.iter().filter_map(|run| run.iter().min_by(|a, b| measure(a).total_cmp(&measure(b))));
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
        models(runs.iter().map(|rows| rows[0].run)),
        list(rivals.map(|rival| format!("{} ({})", significant(rival.median_ise, 3), title(rival.method)))),
        ise(Method::FplsCalibrated),
        counted(wins(Method::FplsCalibrated), "model"),
        best_by(|row| row.median_mspe),
        best_by(|row| row.median_ise_in_span)
    );
    Finding { lead, detail }
}

fn rates(rates: impl Iterator<Item = f64>) -> String {
    list(rates.map(|rate| fixed(rate, 3)))
}

fn size(config: &ExperimentConfig, sizes: &[SizeRow]) -> Finding {
    let nominal = 1.0 - LEVEL;
    let off = sizes.iter().filter(|row| (row.size - nominal).abs() > 2.0 * rate_error(nominal, config.draws));
    Finding::new(
        format!("The 5% test rejects a true slope at rates of {}.", rates(sizes.iter().map(|row| row.size))),
        format!(
            "That is at n = {}, and more than two standard errors from 0.05 in {}.",
            count(config.null.n),
            counted(off.count(), "model")
        ),
    )
}

fn power(power: &[PowerRow]) -> Finding {
    let largest = power.iter().map(|row| row.run.n).fold(0, usize::max);
    let most_tilted = power.chunk_by(|a, b| a.run == b.run).filter_map(<[_]>::last);
    let rates = rates(most_tilted.filter(|row| row.run.n == largest).map(|row| row.rejection_rate));
    Finding::new(
        format!("It rejects a slope tilted by δ = 1 at rates of {rates}."),
        format!("That is at n = {}.", count(largest)),
    )
}

fn coverage(config: &ExperimentConfig, coverage: &[CoverageRow]) -> Finding {
    let rates = rates(coverage.iter().map(|row| row.known_variance.holds_five_terms));
    Finding::new(
        format!("The 95% set holds the slope's first five terms at rates of {rates}."),
        format!("That is at n = {}, with the variance known.", count(config.confidence_set.n)),
    )
}

pub fn cards(config: &ExperimentConfig, results: &Results) -> Result<Vec<Card>> {
    let about = format!("{} of each of the models {}", counted(config.draws, "draw"), list(&config.models));
    let card =
        |heading: &str, findings| Card { heading: heading.to_owned(), about: about.clone(), findings, figure: None };
    let estimation = vec![components(&results.rows()?), ranking(&results.rows()?)];
    let inference = vec![size(config, &results.rows()?), power(&results.rows()?), coverage(config, &results.rows()?)];
    Ok(vec![card("Estimation", estimation), card("Inference", inference)])
}
