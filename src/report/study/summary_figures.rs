//! The figures of stopping, warming, adaptation and validation: one panel per crop.

use super::{Source, title};
use crate::inference::bands::Interval;
use crate::report::figure::{Axis, Figure, Ink, Mark, Panel, Shape};
use crate::report::stopping_panel::stopping_panel;
use crate::study::results::{CropResults, Estimator, HEADLINE_DEGREES};

const PRODUCTION: &str = "Change in production (%)";

/// One estimator's intervals at the places 0, 1, 2, …, moved aside by `offset` so that estimators stay apart.
fn intervals<'a>(
    crop: &CropResults,
    estimator: Estimator,
    offset: f64,
    values: impl Iterator<Item = &'a Interval>,
) -> Shape {
    let point = |(place, interval): (usize, &Interval)| {
        (
            (place as f64 + offset, interval.estimate),
            crop.has_intervals(estimator).then_some([interval.lower, interval.upper]),
        )
    };
    Shape::Points(Ink::nth(estimator as usize), values.enumerate().map(point).collect())
}

fn side_by_side<'a, I: Iterator<Item = &'a Interval>>(
    crop: &CropResults,
    values: impl Fn(Estimator) -> I,
) -> Vec<Mark> {
    let mark = |estimator| {
        intervals(crop, estimator, 0.17 * (f64::from(estimator as u8) - 1.5), values(estimator))
            .labelled(title(estimator))
    };
    std::iter::once(Shape::Rule(0.0).plain()).chain(Estimator::ALL.map(mark)).collect()
}

impl Source<'_> {
    fn per_crop(&self, name: &str, caption: String, panel: impl Fn(&CropResults) -> Option<Panel>) -> Figure {
        Figure::new(name, caption, 2, self.crops.iter().filter_map(panel).collect())
    }

    pub(super) fn stopping_figure(&self) -> Figure {
        let caption = "The stopping rule: the moment norm ‖r − Kb‖ against the number of components m, and each \
                       rule's threshold. A rule stops at the first m under its line.";
        self.per_crop("stopping", caption.to_owned(), |crop| {
            let thresholds =
                crop.stopping.rules.iter().filter_map(|(rule, stop)| Some((*rule, stop.as_ref()?.threshold?)));
            let path: Vec<f64> = crop.stopping.path.iter().map(|step| step.moment_norm).collect();
            let title = format!("{}: m = {}", crop.name, crop.stopping.stop.components);
            Some(stopping_panel(title, "Moment norm (log yield × days)", &path, thresholds))
        })
    }

    pub(super) fn warming_figure(&self) -> Figure {
        let caption = format!(
            "Change in total production under uniform warming, by each estimator, with {} intervals.",
            self.level()
        );
        self.per_crop("warming", caption, |crop| {
            let of = |estimator| crop.warming.iter().filter(move |warming| warming.estimator == estimator);
            let x = Axis::named("Warming (°C)", of(Estimator::Fpls).map(|warming| format!("+{}", warming.degrees)));
            Some(Panel::fitted(
                crop.name.clone(),
                x,
                PRODUCTION,
                side_by_side(crop, |estimator| of(estimator).map(|warming| &warming.percent)),
            ))
        })
    }

    pub(super) fn adaptation_figure(&self) -> Figure {
        let caption = format!(
            "Change in production at +{HEADLINE_DEGREES} °C under each period's curve, with {} intervals.",
            self.level()
        );
        let periods = &self.config.periods;
        // Whole labels fit under four periods at most.
        let mut x = match periods.len() {
            ..=4 => Axis::named("Period of the curve", periods),
            _ => Axis::named("First year of the curve's period", periods.iter().map(|period| period.0)),
        };
        x.ticks = x.ticks.into_iter().step_by(periods.len().div_ceil(7)).collect();
        self.per_crop("adaptation", caption, |crop| {
            let marks = side_by_side(crop, |estimator| crop.adaptation[estimator as usize].by_period.iter());
            Some(Panel::fitted(format!("{}: +{HEADLINE_DEGREES} °C", crop.name), x.clone(), PRODUCTION, marks))
        })
    }

    pub(super) fn validation_figure(&self) -> Figure {
        let caption = format!(
            "How far each estimator cuts the held-out RMS error against no temperature term, with {} intervals.",
            self.level()
        );
        self.per_crop("validation", caption, |crop| {
            let marks = crop.validation.iter().map(|row| {
                intervals(crop, row.estimator, f64::from(row.estimator as u8), [&row.cut].into_iter()).plain()
            });
            let marks = std::iter::once(Shape::Rule(0.0).plain()).chain(marks).collect();
            let x = Axis::named("Estimator", Estimator::ALL.map(title));
            (!crop.validation.is_empty())
                .then(|| Panel::fitted(crop.name.clone(), x, "Cut in held-out error (%)", marks))
        })
    }
}
