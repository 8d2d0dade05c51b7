//! A study's CSV files. `docs/outputs.md` describes their columns.

use super::Source;
use crate::inference::bands::Interval;
use crate::inference::confidence_set::ConfidenceSet;
use crate::report::data_table::{Cell, DataTable, cells};
use crate::sources::tally::{Tally, WeatherCounts};
use crate::study::results::{CropResults, Curve, Estimator, HEADLINE_DEGREES, PeriodResults};

pub fn sample<'a>(tallies: impl Iterator<Item = (&'a str, &'a Tally)>) -> DataTable {
    let rows =
        tallies.flat_map(|(crop, tally)| tally.iter().map(move |(reason, rows)| cells![crop, reason.label(), rows]));
    DataTable::new("sample", "crop reason rows").with(rows)
}

pub fn weather(counts: &WeatherCounts) -> DataTable {
    DataTable::new("weather", "what count").with(counts.iter().map(|(what, count)| cells![what.as_str(), *count]))
}

impl Source<'_> {
    /// A table with the rows that `rows` gives for each crop, each led by the crop's name.
    fn by_crop(
        &self,
        name: &'static str,
        columns: &'static str,
        rows: impl Fn(&CropResults) -> Vec<Vec<Cell>>,
    ) -> DataTable {
        DataTable::new(name, columns).with(self.crops.iter().flat_map(|crop| led_by(crop.name.clone(), rows(crop))))
    }

    /// The same for each crop and period.
    fn by_period(
        &self,
        name: &'static str,
        columns: &'static str,
        rows: impl Fn(&PeriodResults) -> Vec<Vec<Cell>>,
    ) -> DataTable {
        self.by_crop(name, columns, |crop| {
            crop.periods.iter().flat_map(|period| led_by(period.years, rows(period))).collect()
        })
    }
}

fn led_by(first: impl ToString, mut rows: Vec<Vec<Cell>>) -> Vec<Vec<Cell>> {
    rows.iter_mut().for_each(|row| row.insert(0, first.to_string().into()));
    rows
}

/// One row for each of the curve's bins, empty where it is not defined.
fn curve_rows(curve: &Curve) -> Vec<Vec<Cell>> {
    let row = |bin: usize| {
        let point = curve.points.iter().find(|point| point.temperature as usize == bin);
        let [pointwise, simultaneous] =
            [point.and_then(|point| point.pointwise), point.and_then(|point| point.simultaneous)];
        let mut row = cells![bin, point.map(|point| point.estimate), point.and_then(|point| point.std_error)];
        row.extend(
            [pointwise, simultaneous].iter().flat_map(|band| [0, 1].map(|side| band.map(|band| band[side]).into())),
        );
        row
    };
    curve.bins.clone().map(row).collect()
}

fn fit_row(period: &PeriodResults, curve: &Curve) -> Vec<Cell> {
    let components = (curve.estimator == Estimator::Fpls).then_some(curve.size);
    let parameters = components.is_none().then_some(curve.size);
    let estimator = curve.estimator.to_string();
    cells![
        estimator,
        period.observations,
        period.counties,
        components,
        curve.peak(),
        curve.zero_crossing(),
        curve.r2_within,
        parameters
    ]
}

fn set_rows(period: &PeriodResults) -> Vec<Vec<Cell>> {
    let none = None::<f64>;
    match &period.confidence_set {
        ConfidenceSet::Bounded(envelope) => {
            let row = |(index, bin)| {
                cells!["bounded", bin, envelope.center[index], envelope.lower[index], envelope.upper[index], none]
            };
            period.curve(Estimator::Fpls).bins.clone().enumerate().map(row).collect()
        }
        ConfidenceSet::Empty { least_statistic, .. } => vec![cells!["empty", none, none, none, none, *least_statistic]],
        ConfidenceSet::Unbounded => vec![cells!["unbounded", none, none, none, none, none]],
    }
}

/// `leading`, then the estimate and the ends of its interval, which FPLS lacks without a component.
fn with_interval(mut leading: Vec<Cell>, interval: &Interval, defined: bool) -> Vec<Cell> {
    leading.extend(cells![interval.estimate, defined.then_some(interval.lower), defined.then_some(interval.upper)]);
    leading
}

fn adaptation_rows(crop: &CropResults) -> Vec<Vec<Cell>> {
    let mut rows = Vec::new();
    for adaptation in &crop.adaptation {
        let (periods, defined) = (&crop.periods[1..], crop.has_intervals(adaptation.estimator));
        let by_period = periods
            .iter()
            .zip(&adaptation.by_period)
            .map(|(period, interval)| (period.years.to_string(), interval, None));
        let difference =
            ("difference".to_owned(), &adaptation.difference, defined.then_some(adaptation.difference.p_value));
        for (period, interval, p_value) in by_period.chain([difference]) {
            let mut row =
                with_interval(cells![adaptation.estimator.to_string(), period, HEADLINE_DEGREES], interval, defined);
            row.push(p_value.into());
            rows.push(row);
        }
    }
    rows
}

fn of_periods(source: Source) -> [DataTable; 5] {
    [
        source.by_period(
            "curves",
            "crop period estimator temperature estimate std_error lower upper simultaneous_lower simultaneous_upper",
            |period| period.curves.iter().flat_map(|curve| led_by(curve.estimator, curve_rows(curve))).collect(),
        ),
        source.by_period(
            "fits",
            "crop period estimator observations counties components peak zero_crossing r2_within parameters",
            |period| period.curves.iter().map(|curve| fit_row(period, curve)).collect(),
        ),
        source.by_period("tests", "crop period hypothesis statistic critical_value p_value clusters", |period| {
            vec![cells![
                "zero",
                period.test.statistic,
                period.test.critical_value,
                period.test.p_value,
                period.clusters
            ]]
        }),
        source.by_period(
            "piecewise",
            "crop period break slope_below slope_above std_error_below std_error_above",
            |period| {
                let [below, above] = period.kink.slopes;
                vec![cells![period.kink.temperature, below.0, above.0, below.1, above.1]]
            },
        ),
        source.by_period(
            "confidence_set",
            "crop period status temperature center lower upper least_statistic",
            set_rows,
        ),
    ]
}

fn of_crops(source: Source) -> [DataTable; 7] {
    [
        source.by_crop("stopping", "crop components moment_norm threshold", |crop| {
            crop.stopping
                .path
                .iter()
                .map(|step| cells![step.components, step.moment_norm, crop.stopping.stop.threshold])
                .collect()
        }),
        source.by_crop("stopping_rules", "crop rule components threshold", |crop| {
            let rules = crop.stopping.rules.iter();
            rules
                .map(|(rule, stop)| {
                    cells![rule.to_string(), stop.map(|stop| stop.components), stop.and_then(|stop| stop.threshold)]
                })
                .collect()
        }),
        source.by_crop(
            "bin_ranges",
            "crop last_bin components temperature estimate std_error lower upper simultaneous_lower simultaneous_upper",
            |crop| {
                crop.bin_ranges
                    .iter()
                    .flat_map(|curve| led_by(curve.bins.end - 1, led_by(curve.size, curve_rows(curve))))
                    .collect()
            },
        ),
        source.by_crop("exposure", "crop temperature mean_days thin true_curve", |crop| {
            let row = |(bin, &days): (usize, &f64)| {
                cells![bin, days, u8::from(crop.is_thin(bin)), crop.truth.map(|truth| truth[bin])]
            };
            crop.exposure.iter().enumerate().map(row).collect()
        }),
        source.by_crop("warming", "crop estimator degrees percent lower upper", |crop| {
            let rows = crop.warming.iter();
            rows.map(|row| {
                with_interval(
                    cells![row.estimator.to_string(), row.degrees],
                    &row.percent,
                    crop.has_intervals(row.estimator),
                )
            })
            .collect()
        }),
        source.by_crop("adaptation", "crop estimator period degrees percent lower upper p_value", adaptation_rows),
        source.by_crop("validation", "crop estimator rms_cut_percent lower upper", |crop| {
            crop.validation
                .iter()
                .map(|row| {
                    with_interval(cells![row.estimator.to_string()], &row.cut, crop.has_intervals(row.estimator))
                })
                .collect()
        }),
    ]
}

pub fn all(source: Source, counts: &WeatherCounts) -> Vec<DataTable> {
    let accounts = [sample(source.crops.iter().map(|crop| (crop.name.as_str(), &crop.tally))), weather(counts)];
    of_periods(source).into_iter().chain(of_crops(source)).chain(accounts).collect()
}
