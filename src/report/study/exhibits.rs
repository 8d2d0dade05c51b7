//! A study's tables for readers.

use std::collections::BTreeSet;

use super::{Source, title};
use crate::inference::bands::Interval;
use crate::inference::confidence_set::ConfidenceSet;
use crate::report::exhibit::{Entry, Exhibit, entries, or_undefined};
use crate::report::words::{count, fixed, p_value, signed, significant, span};
use crate::sources::tally::WeatherCounts;
use crate::study::results::{CropResults, Estimator, HEADLINE_DEGREES, PeriodResults};

fn with_error(estimate: f64, std_error: f64, decimals: usize) -> Entry {
    Entry { text: fixed(estimate, decimals), below: format!("({})", fixed(std_error, decimals)) }
}

fn with_interval(crop: &CropResults, estimator: Estimator, interval: &Interval) -> Entry {
    let below = if crop.has_intervals(estimator) { format!("({})", span(interval, "")) } else { String::new() };
    Entry { text: signed(interval.estimate, 1), below }
}

impl Source<'_> {
    fn period_rows(&self, rest: impl Fn(&PeriodResults) -> Vec<Entry>) -> Vec<Vec<Entry>> {
        let periods = self.crops.iter().flat_map(|crop| crop.periods.iter().map(move |period| (crop, period)));
        periods.map(|(crop, period)| [entries![&crop.name, period.years], rest(period)].concat()).collect()
    }

    fn crop_header(&self, first: &str) -> Vec<String> {
        std::iter::once(first.to_owned()).chain(self.crops.iter().map(|crop| crop.name.clone())).collect()
    }

    pub(super) fn fits_exhibit(&self) -> Exhibit {
        let caption = "The FPLS fits, with m components. The peak is the best bin, and the crossing the first bin \
                       below zero on the last fall, both in °C. R² is of what the controls leave.";
        let header = ["Crop", "Period", "Rows", "Counties", "m", "Peak", "Crossing", "R²", "R², steps"];
        Exhibit::new("fits", caption, 2, header).with(self.period_rows(|period| {
            let curve = period.curve(Estimator::Fpls);
            let [peak, crossing] = [curve.peak(), curve.zero_crossing()].map(or_undefined);
            let [own, steps] = [curve, period.curve(Estimator::Steps)].map(|curve| fixed(curve.r2_within, 3));
            entries![count(period.observations), count(period.counties), curve.size, peak, crossing, own, steps]
        }))
    }

    pub(super) fn steps_exhibit(&self) -> Exhibit {
        let (steps, cluster) = (self.config.steps, self.config.inference.cluster);
        let caption =
            format!("The step regression on all years: change in log yield per day, with standard errors ({cluster}).");
        let row = |from: usize| {
            let to = (from + steps.width).min(steps.bins().end);
            let label = if to == crate::exposure::totals::BINS {
                format!("{from} and above")
            } else {
                format!("{from} to {to}")
            };
            let cell = |crop: &CropResults| {
                let point = crop
                    .all_years()
                    .curve(Estimator::Steps)
                    .points
                    .iter()
                    .find(|point| point.temperature as usize == from);
                or_undefined(point.and_then(|point| Some(with_error(point.estimate, point.std_error?, 4))))
            };
            std::iter::once(label.into()).chain(self.crops.iter().map(cell)).collect()
        };
        Exhibit::new("steps", caption, 1, self.crop_header("Step (°C)"))
            .with(steps.bins().step_by(steps.width).map(row))
    }

    pub(super) fn piecewise_exhibit(&self) -> Exhibit {
        let caption = "The piecewise-linear curve: change in log yield per degree-day, with standard errors that take \
                       the break as known.";
        Exhibit::new("piecewise", caption, 2, ["Crop", "Period", "Break (°C)", "10 °C to the break", "Above it"]).with(
            self.period_rows(|period| {
                let [below, above] = period.kink.slopes.map(|(slope, error)| with_error(slope, error, 6));
                entries![period.kink.temperature, below, above]
            }),
        )
    }

    pub(super) fn rules_exhibit(&self) -> Exhibit {
        let caption = "The number of components that each rule picks on all years. The calibrated and cv rules go \
                       beyond the paper.";
        let row = |crop: &CropResults| {
            let picks = crop.stopping.rules.iter().map(|(_, stop)| or_undefined(stop.map(|stop| stop.components)));
            [entries![&crop.name], picks.collect(), entries![crop.stopping.stop.components]].concat()
        };
        Exhibit::new("stopping_rules", caption, 1, ["Crop", "paper", "calibrated", "cv", "Used"])
            .with(self.crops.iter().map(row))
    }

    pub(super) fn tests_exhibit(&self) -> Exhibit {
        let caption = format!(
            "The test that temperature has no effect, β = 0 ({}), and the {} confidence set.",
            self.config.inference.cluster,
            self.level()
        );
        Exhibit::new("tests", caption, 2, ["Crop", "Period", "Clusters", "Statistic", "Critical value", "p", "Set"])
            .with(self.period_rows(|period| {
                let set = match period.confidence_set {
                    ConfidenceSet::Bounded(_) => "bounded",
                    ConfidenceSet::Empty { .. } => "empty",
                    ConfidenceSet::Unbounded => "unbounded",
                };
                let test = period.test;
                entries![
                    count(period.clusters),
                    significant(test.statistic, 4),
                    significant(test.critical_value, 3),
                    p_value(test.p_value),
                    set
                ]
            }))
    }

    pub(super) fn warming_exhibit(&self) -> Exhibit {
        let caption =
            format!("Change in total production under uniform warming, in percent, with {} intervals.", self.level());
        let mut exhibit =
            Exhibit::new("warming", caption, 2, ["Crop", "°C"].into_iter().chain(Estimator::ALL.map(title)));
        for crop in self.crops {
            for degrees in crop.warming.iter().map(|warming| warming.degrees).collect::<BTreeSet<_>>() {
                let cells =
                    crop.warming_at(degrees).map(|warming| with_interval(crop, warming.estimator, &warming.percent));
                exhibit.rows.push([entries![&crop.name, format!("+{degrees}")], cells.collect()].concat());
            }
        }
        exhibit
    }

    /// For a study with two periods or more.
    pub(super) fn adaptation_exhibit(&self) -> Exhibit {
        let caption = format!(
            "Change in production at +{HEADLINE_DEGREES} °C under the first and the last period's curve, in percent, \
             with {} intervals. A positive difference is a loss that has shrunk.",
            self.level()
        );
        let (periods, last) = (&self.config.periods, self.config.periods.len() - 1);
        let mut exhibit = Exhibit::new(
            "adaptation",
            caption,
            2,
            ["Crop", "Estimator", &periods[0].to_string(), &periods[last].to_string(), "Difference", "p"],
        );
        for (crop, row) in self.crops.iter().flat_map(|crop| crop.adaptation.iter().map(move |row| (crop, row))) {
            let [first, last, difference] = [&row.by_period[0], &row.by_period[last], &row.difference]
                .map(|interval| with_interval(crop, row.estimator, interval));
            let p = or_undefined(crop.has_intervals(row.estimator).then(|| p_value(row.difference.p_value)));
            exhibit.rows.push(entries![&crop.name, title(row.estimator), first, last, difference, p]);
        }
        exhibit
    }

    pub(super) fn validation_exhibit(&self) -> Exhibit {
        let caption = format!(
            "The cut in held-out RMS error against no temperature term, in percent, with {} intervals.",
            self.level()
        );
        let row = |crop: &CropResults| {
            [
                entries![&crop.name],
                crop.validation.iter().map(|row| with_interval(crop, row.estimator, &row.cut)).collect(),
            ]
            .concat()
        };
        let validated = self.crops.iter().filter(|crop| !crop.validation.is_empty());
        Exhibit::new("validation", caption, 1, ["Crop"].into_iter().chain(Estimator::ALL.map(title)))
            .with(validated.map(row))
    }

    pub(super) fn sample_exhibit(&self) -> Exhibit {
        let reasons: BTreeSet<_> =
            self.crops.iter().flat_map(|crop| crop.tally.iter().map(|(reason, _)| reason)).collect();
        let row = |label: &str, reason| {
            let rows = |crop: &CropResults| {
                crop.tally
                    .iter()
                    .filter(|row| Option::is_none_or(reason, |reason| reason == row.0))
                    .map(|row| row.1)
                    .sum::<u64>()
            };
            [entries![label], self.crops.iter().map(|crop| count(rows(crop)).into()).collect()].concat()
        };
        let rows =
            reasons.into_iter().map(|reason| row(reason.label(), Some(reason))).chain([row("all input rows", None)]);
        Exhibit::new("sample", "Where every row of the yield files or panels went.", 1, self.crop_header("Rows"))
            .with(rows)
    }
}

pub fn weather_exhibit(counts: &WeatherCounts) -> Exhibit {
    Exhibit::new("weather", "What became of the weather records.", 1, ["Records", "Count"])
        .with(counts.iter().map(|(what, number)| entries![what, count(number)]))
}
