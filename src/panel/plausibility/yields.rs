//! Yields and areas that are unlike the rest of their panel.

use std::collections::BTreeMap;

use cropcurve_base::message::{excerpt, shortlist};

use super::median;
use crate::panel::rows::{PanelMetadata, Row, rows_by_place};

/// A yield is stray at so many times the median of its place's nearest years. US corn reaches 4.8 where irrigation came.
const HIGH: f64 = 5.0;
const NEAREST_YEARS: usize = 9;
/// A run of stray yields raises that median, so they are also held to so many times that of all the place's years.
const HIGH_OVER_ALL_YEARS: f64 = 10.0;
/// Crops do fail, and US corn once fell to 1/250 of its county's median. So only a smaller share of it is stray.
const LOW: f64 = 1.0 / 400.0;
/// With fewer years, a place's median says too little.
const FEWEST_YEARS: usize = 3;
/// No weather changes the typical place's yield by this factor in a year, and the nearest units, such as quintals and
/// tonnes, differ by more.
const YIELD_JUMP: f64 = 5.0;
const AREA_JUMP: f64 = 8.0;
/// With fewer places in both years, a jump may be a few stray yields.
const FEWEST_PLACES: usize = 3;
/// The log of a yield is below this in any usual unit.
const LARGEST_LOG: f64 = 12.0;
/// Yields differ by more than this share of their size over a panel's places and years, and their logs mostly do not.
const LEAST_SPREAD: f64 = 0.05;
const FEWEST_ROWS_FOR_SPREAD: usize = 100;

/// To three digits, for a message.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().expect("a number reads back")
}

/// Each year in which the typical place's `figure` differs from that of its year before by `factor`, in words.
fn jumps(rows: &[Row], figure: fn(&Row) -> Option<f64>, factor: f64) -> Vec<String> {
    let mut ratios = BTreeMap::<i32, Vec<f64>>::new();
    for [before, after] in rows_by_place(rows).flat_map(|rows| rows.array_windows()) {
        if let Some((earlier, later)) = figure(before).zip(figure(after)) {
            ratios.entry(after.year).or_default().push(later / earlier);
        }
    }
    let mut jumps = Vec::new();
    for (year, ratios) in ratios.into_iter().filter(|(_, ratios)| ratios.len() >= FEWEST_PLACES) {
        match median(ratios.into_iter()) {
            Some(ratio) if ratio >= factor => jumps.push(format!("rise {}-fold in {year}", rounded(ratio))),
            Some(ratio) if ratio <= factor.recip() => {
                jumps.push(format!("fall {}-fold in {year}", rounded(ratio.recip())))
            }
            _ => {}
        }
    }
    jumps
}

/// The median yield of the years nearest to the one at `index`, among one place's `rows`.
fn median_near(rows: &[Row], index: usize) -> Option<f64> {
    let first = index.saturating_sub(NEAREST_YEARS / 2).min(rows.len().saturating_sub(NEAREST_YEARS));
    median(rows[first..].iter().take(NEAREST_YEARS).map(|row| row.crop_yield))
}

fn strays(rows: &[Row], metadata: &PanelMetadata) -> Option<String> {
    let mut strays = Vec::new();
    for rows in rows_by_place(rows).filter(|rows| rows.len() >= FEWEST_YEARS) {
        let usual = median(rows.iter().map(|row| row.crop_yield))?;
        for (index, row) in rows.iter().enumerate() {
            // A place's yields may grow severalfold over its years, so a high one is judged by those around it.
            let is_spike = row.crop_yield >= 2.0 * usual && row.crop_yield >= HIGH * median_near(rows, index)?;
            if !is_spike && (LOW..HIGH_OVER_ALL_YEARS).contains(&(row.crop_yield / usual)) {
                continue;
            }
            let place = excerpt(&metadata.places.code(row.unit).to_string());
            let distance = (row.crop_yield / usual).ln().abs();
            let words = format!("{} in {place} in {} (median {})", rounded(row.crop_yield), row.year, rounded(usual));
            strays.push((distance, words));
        }
    }
    strays.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    (!strays.is_empty()).then(|| {
        format!(
            "some yields are far from their {}'s median: {}; look for a misplaced decimal mark or another unit, and \
             correct them or leave them empty",
            metadata.places.nouns.unit,
            shortlist(strays.into_iter().map(|(_, words)| words))
        )
    })
}

fn looks_logged(rows: &[Row]) -> Option<String> {
    let count = rows.len() as f64;
    let mean = rows.iter().map(|row| row.crop_yield).sum::<f64>() / count;
    let spread = (rows.iter().map(|row| (row.crop_yield - mean).powi(2)).sum::<f64>() / count).sqrt() / mean;
    let is_like_a_log =
        rows.len() >= FEWEST_ROWS_FOR_SPREAD && (2.0..LARGEST_LOG).contains(&mean) && spread < LEAST_SPREAD;
    is_like_a_log.then(|| {
        format!(
            "its yields average {} and differ by only {:.1}% over all places and years, as logs of yields do; if they \
             are logs, set `logged = true` for the crop",
            rounded(mean),
            100.0 * spread
        )
    })
}

pub fn doubts(rows: &[Row], metadata: &PanelMetadata) -> Vec<String> {
    let mut doubts = Vec::new();
    let jumps_of = |what: &str, jumps: Vec<String>| {
        let jumps = shortlist(jumps.into_iter());
        format!(
            "the typical {}'s {what} {jumps}; if their unit changes there, give all years one unit",
            metadata.places.nouns.unit
        )
    };
    let yield_jumps = jumps(rows, |row| Some(row.crop_yield), YIELD_JUMP);
    // After a change of unit a whole run of years is stray, and the jump says it better.
    if yield_jumps.is_empty() {
        doubts.extend(strays(rows, metadata));
    } else {
        doubts.push(jumps_of("yields", yield_jumps));
    }
    let area_jumps = jumps(rows, |row| row.area.filter(|&area| area > 0.0), AREA_JUMP);
    if !area_jumps.is_empty() {
        doubts.push(jumps_of("areas", area_jumps));
    }
    doubts.extend(looks_logged(rows));
    doubts
}
