//! What every section is made from, and the layouts that they share.

use cropcurve_exposure::place::Nouns;
use cropcurve_figure::{Figure, Ink, Mark, Plot, Shape};

use crate::config::StudyConfig;
use crate::report::data_table::{Cell, DataTable, cells};
use crate::report::exhibit::{Entry, entries};
use crate::report::page::Finding;
use crate::report::words::{self, file_stems, signed, span};
use crate::study::findings::{Answers, CropResults, PeriodResults};
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

pub const PRODUCTION: &str = "Change in production (%)";

pub struct Context<'a> {
    pub config: &'a StudyConfig,
    pub crops: &'a [CropResults],
    /// What the crops' places are called.
    pub nouns: Nouns,
    /// Such as "95%".
    pub level: String,
}

impl<'a> Context<'a> {
    pub fn new(config: &'a StudyConfig, crops: &'a [CropResults]) -> Self {
        let first = &crops[0].about.places.nouns;
        let nouns = if crops.iter().all(|crop| crop.about.places.nouns == *first) {
            first.clone()
        } else {
            Nouns { unit: "place".to_owned(), group: "group".to_owned() }
        };
        Self { config, crops, nouns, level: words::level(config.inference.level) }
    }

    /// How the estimators other than the flexible one are clustered.
    pub fn clustering(&self) -> String {
        self.config.inference.cluster.describe(&self.nouns)
    }

    /// Each crop, and its name in files' names.
    pub fn stems(&self) -> impl Iterator<Item = (&'a CropResults, String)> + use<'a> {
        self.crops.iter().zip(file_stems(self.crops.iter().map(|crop| crop.name.as_str())))
    }

    /// `opening`, then a paragraph for each crop.
    pub fn paragraphs(&self, opening: impl Into<String>, about: impl Fn(&CropResults) -> String) -> Vec<String> {
        std::iter::once(opening.into())
            .chain(self.crops.iter().map(|crop| format!("{}: {}", crop.name, about(crop))))
            .collect()
    }

    /// The same with each crop's finding, and `more` about it.
    pub fn findings(
        &self,
        opening: impl Into<String>,
        finding: fn(&Self, &CropResults) -> Finding,
        more: impl Fn(&CropResults) -> String,
    ) -> Vec<String> {
        self.paragraphs(opening, |crop| {
            let Finding { lead, detail } = finding(self, crop);
            [lead, detail, more(crop)].into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
        })
    }

    /// Such as "95% interval: −1.0% to +2.0%".
    pub fn interval(&self, estimate: &Estimate, unit: &str) -> String {
        estimate
            .interval
            .map_or("no interval".to_owned(), |ends| format!("{} interval: {}", self.level, span(ends, unit)))
    }

    /// Such as "+0.5% (95% interval: −1.0% to +2.0%)".
    pub fn percent(&self, estimate: &Estimate) -> String {
        format!("{}% ({})", signed(estimate.value, 1), self.interval(estimate, "%"))
    }

    /// A table with the rows that `rows` gives for each crop, each led by the crop's name.
    pub fn table(&self, name: &'static str, columns: &str, rows: impl Fn(&CropResults) -> Vec<Vec<Cell>>) -> DataTable {
        DataTable::new(name, &format!("crop {columns}"))
            .with(self.crops.iter().flat_map(|crop| led_by(&crop.name, rows(crop))))
    }

    /// The same for each crop and period.
    pub fn period_table(
        &self,
        name: &'static str,
        columns: &str,
        rows: impl Fn(&CropResults, &PeriodResults) -> Vec<Vec<Cell>>,
    ) -> DataTable {
        self.table(name, &format!("period {columns}"), |crop| {
            crop.periods.iter().flat_map(|period| led_by(period.years, rows(crop, period))).collect()
        })
    }

    /// An exhibit's row for each crop and period.
    pub fn period_rows(&self, rest: impl Fn(&PeriodResults) -> Vec<Entry>) -> Vec<Vec<Entry>> {
        let periods = self.crops.iter().flat_map(|crop| crop.periods.iter().map(move |period| (crop, period)));
        periods.map(|(crop, period)| [entries![&crop.name, period.years], rest(period)].concat()).collect()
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
        plot: impl Fn(&CropResults) -> Option<Plot>,
    ) -> Option<Figure> {
        let plots: Vec<_> = self.crops.iter().filter_map(plot).collect();
        (!plots.is_empty()).then(|| Figure::new(name, caption, 2, plots))
    }
}

pub fn led_by(first: impl ToString, mut rows: Vec<Vec<Cell>>) -> Vec<Vec<Cell>> {
    rows.iter_mut().for_each(|row| row.insert(0, first.to_string().into()));
    rows
}

/// `leading`, then the value and the ends of its interval.
pub fn with_interval(mut leading: Vec<Cell>, estimate: &Estimate) -> Vec<Cell> {
    leading.extend(cells![
        estimate.value,
        estimate.interval.map(|ends| ends[0]),
        estimate.interval.map(|ends| ends[1])
    ]);
    leading
}

/// `first`, then each estimator's name.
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

/// Each estimator's `values` at the places 0, 1, 2, …, moved aside so that the estimators stay apart.
pub fn side_by_side(crop: &CropResults, values: impl Fn(&Answers) -> Vec<Estimate>) -> Vec<Mark> {
    let mark = |(index, answers): (usize, &Answers)| {
        let offset = 0.72 * ((index as f64 + 0.5) / crop.answers.len() as f64 - 0.5);
        let points = (0..)
            .zip(values(answers))
            .map(|(place, estimate)| ((f64::from(place) + offset, estimate.value), estimate.interval));
        Shape::Points(ink(answers.estimator), points.collect()).labelled(answers.estimator.title())
    };
    std::iter::once(Shape::Rule(0.0).plain()).chain(crop.answers.iter().enumerate().map(mark)).collect()
}
