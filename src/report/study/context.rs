//! What every section is made from, and the words and layouts that they share.

use cropcurve_base::Result;
use cropcurve_exposure::place::Nouns;
use cropcurve_figure::{Figure, Ink, Mark, Plot, Shape};
use cropcurve_page::exhibit::{Entry, entries, or_undefined};
use cropcurve_page::page::Finding;
use cropcurve_page::words::{self, file_stems, list, signed, span};

use super::crop::Crop;
use crate::config::StudyConfig;
use crate::results::Results;
use crate::results::study::checks::SlopeColumns;
use crate::results::study::crops::CropRow;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

pub const PRODUCTION: &str = "Change in production (%)";
/// Why a crop that does not predict has no verdict on warming or adaptation.
pub const NO_PREDICTION: &str = "the data do not show that the curve predicts other years";

pub struct Context<'a> {
    pub config: &'a StudyConfig,
    pub crops: Vec<Crop>,
    /// What the crops' places are called.
    pub nouns: Nouns,
    /// The level of the intervals, such as "95%".
    pub level: String,
}

impl<'a> Context<'a> {
    pub fn new(config: &'a StudyConfig, results: &Results) -> Result<Self> {
        let overviews: Vec<CropRow> = results.rows()?;
        let first = &overviews[0];
        let nouns = if overviews.iter().all(|other| other.unit == first.unit && other.group == first.group) {
            Nouns { unit: first.unit.clone(), group: first.group.clone() }
        } else {
            Nouns { unit: "place".to_owned(), group: "group".to_owned() }
        };
        let stems = file_stems(overviews.iter().map(|overview| overview.crop.as_str()));
        let crops = overviews.into_iter().zip(stems).map(|(overview, stem)| Crop::read(results, overview, stem));
        Ok(Self { config, crops: crops.collect::<Result<_>>()?, nouns, level: words::level(config.inference.level) })
    }

    /// How the estimators other than the flexible one are clustered.
    pub fn clustering(&self) -> String {
        self.config.inference.cluster.describe(&self.nouns)
    }

    /// The `opening`, and then a paragraph for each crop.
    pub fn paragraphs(&self, opening: impl Into<String>, describe: impl Fn(&Crop) -> String) -> Vec<String> {
        let of_crops = self.crops.iter().map(|crop| format!("{}: {}", crop.name, describe(crop)));
        std::iter::once(opening.into()).chain(of_crops).collect()
    }

    /// The same with each crop's finding, and `more` about it.
    pub fn findings(
        &self,
        opening: impl Into<String>,
        finding: fn(&Self, &Crop) -> Finding,
        more: impl Fn(&Crop) -> String,
    ) -> Vec<String> {
        self.paragraphs(opening, |crop| {
            let Finding { lead, detail } = finding(self, crop);
            sentences([lead, detail, more(crop)])
        })
    }

    /// Words such as "95% interval: −1.0% to +2.0%".
    pub fn interval(&self, estimate: &Estimate, unit: &str) -> String {
        match estimate.interval {
            Some(ends) => format!("{} interval: {}", self.level, span(ends, unit)),
            None => "no interval".to_owned(),
        }
    }

    /// Words such as "+0.5% (95% interval: −1.0% to +2.0%)".
    pub fn percent(&self, estimate: &Estimate) -> String {
        format!("{}% ({})", signed(estimate.value, 1), self.interval(estimate, "%"))
    }

    /// An exhibit's row for each crop and period, whose `rest` is given the period's number.
    pub fn period_rows(&self, rest: impl Fn(&Crop, usize) -> Vec<Entry>) -> Vec<Vec<Entry>> {
        let mut rows = Vec::new();
        for crop in &self.crops {
            for period in crop.periods() {
                rows.push([entries![&crop.name, period.years], rest(crop, period.number)].concat());
            }
        }
        rows
    }

    /// An exhibit's header with a column for each crop.
    pub fn crop_header(&self, first: &str) -> Vec<String> {
        std::iter::once(first.to_owned()).chain(self.crops.iter().map(|crop| crop.name.clone())).collect()
    }

    /// A figure with a plot for each crop that has one; none if no crop has.
    pub fn figure(
        &self,
        name: &str,
        caption: impl Into<String>,
        plot: impl Fn(&Crop) -> Option<Plot>,
    ) -> Option<Figure> {
        let plots: Vec<_> = self.crops.iter().filter_map(plot).collect();
        (!plots.is_empty()).then(|| Figure::new(name, caption, 2, plots))
    }
}

/// Joins those of the `parts` that say something.
pub fn sentences(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A sentence such as "A clear loss: a, b and c.", or nothing if no one has that `verdict`.
pub fn verdict_on(verdict: &str, names: impl IntoIterator<Item = impl ToString>) -> String {
    let names = list(names);
    if names.is_empty() { names } else { format!("{verdict}: {names}.") }
}

pub fn with_interval(estimate: &Estimate) -> Entry {
    Entry::with_interval(estimate.value, estimate.interval)
}

/// The entries of the slopes below and above a break, each with its standard error.
pub fn slope_entries(slopes: &SlopeColumns) -> Vec<Entry> {
    let pairs = slopes.estimates.into_iter().zip(slopes.std_errors);
    pairs.map(|(slope, error)| or_undefined(slope.map(|slope| Entry::with_error(slope, error, 6)))).collect()
}

/// How far an estimate reaches on an axis.
pub fn reach(estimate: &Estimate) -> [f64; 2] {
    estimate.interval.unwrap_or([estimate.value; 2])
}

/// Draws each estimate and its interval across, at its height.
pub fn spans(ink: Ink, estimates: impl IntoIterator<Item = (f64, Estimate)>) -> Shape {
    let span = |(height, estimate): (f64, Estimate)| ((estimate.value, height), estimate.interval);
    Shape::Spans(ink, estimates.into_iter().map(span).collect())
}

/// The `first` titles, and then each estimator's name.
pub fn estimator_header(first: &[&str]) -> Vec<String> {
    first.iter().map(|&name| name.to_owned()).chain(Estimator::ALL.iter().map(|estimator| estimator.title())).collect()
}

/// An estimator has the same ink in every figure.
pub fn ink(estimator: Estimator) -> Ink {
    match estimator {
        Estimator::Flexible => Ink::GREEN,
        Estimator::Chebyshev => Ink::nth(Estimator::Flexible as usize),
        other => Ink::nth(other as usize),
    }
}

/// Each estimator's `values` at the positions 0, 1, 2, …, moved aside so that the estimators stay apart.
pub fn side_by_side(values: impl Fn(Estimator) -> Vec<Estimate>) -> Vec<Mark> {
    let mut marks = vec![Shape::Rule(0.0).plain()];
    for (index, estimator) in Estimator::ALL.into_iter().enumerate() {
        let offset = 0.72 * ((index as f64 + 0.5) / Estimator::ALL.len() as f64 - 0.5);
        let point = |(at, estimate): (usize, Estimate)| ((at as f64 + offset, estimate.value), estimate.interval);
        let points = values(estimator).into_iter().enumerate().map(point).collect();
        marks.push(Shape::Points(ink(estimator), points).labelled(estimator.title()));
    }
    marks
}
