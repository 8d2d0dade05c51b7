//! The section on the curves: where yield peaks and falls, and each estimator's fit.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::place::Nouns;
use cropcurve_figure::{Figure, Plot, Shape};

use super::context::{Context, ink, led_by};
use super::curve_marks::{bands, effects, ground, lines, temperatures, truth};
use crate::config::{Correction, Weights, YearEffects};
use crate::report::data_table::{Cell, DataTable, cells};
use crate::report::exhibit::{Entry, Exhibit, entries, or_undefined};
use crate::report::page::{Finding, Section};
use crate::report::words::{capitalised, count, fixed, list, plural, signed};
use crate::study::findings::{CropResults, PeriodResults};
use crate::study::fit::curve::{Coefficient, Curve};
use crate::study::fit::estimator::{BREAKS, Estimator, GROWTH_STARTS};
use crate::study::fit::thresholds::{COOLEST_CANDIDATE, Thresholds};
use crate::study::verdicts::HeatVerdict;

/// What a day is compared with.
pub fn reference(grid: &TemperatureGrid) -> &'static str {
    if grid.has_frost() { "one below freezing" } else { "the season's average day" }
}

/// A range of bins in words. One bin is still a range: from its lower edge to its upper.
fn temperature_range([lower, upper]: [i32; 2]) -> String {
    format!("between {lower} and {} °C", upper.max(lower + 1))
}

fn harm(context: &Context, crop: &CropResults, thresholds: Thresholds) -> Finding {
    let or_below = |range: [i32; 2]| if range[0] == COOLEST_CANDIDATE as i32 { ", or below" } else { "" };
    let lead = format!(
        "Heat starts to hurt {}{} ({} range, flexible curve): from there up, a day is on average worse than {}.",
        temperature_range(thresholds.crossing),
        or_below(thresholds.crossing),
        context.level,
        reference(&crop.grid)
    );
    let detail = format!(
        "Yield peaks {}{}. Each range holds the temperatures from {COOLEST_CANDIDATE} °C up that no other clearly beats.",
        temperature_range(thresholds.peak),
        or_below(thresholds.peak)
    );
    Finding::new(lead, detail)
}

pub fn finding(context: &Context, crop: &CropResults) -> Finding {
    let why = match crop.heat_verdict() {
        HeatVerdict::Hurts(thresholds) => return harm(context, crop, thresholds),
        HeatVerdict::TooThin => "The flexible curve has no band to judge by in warm bins that are not thin.",
        HeatVerdict::NoEffectShown => "The test cannot rule out that temperature has no effect.",
        HeatVerdict::NoLastingFall => "The flexible curve's intervals bear out no lasting fall at the warm end.",
    };
    Finding::new("The data cannot tell where heat starts to hurt.", why)
}

pub fn piecewise_slopes(period: &PeriodResults) -> [Coefficient; 2] {
    [0, 1].map(|side| period.curve(Estimator::Piecewise).coefficients[side])
}

fn piecewise_sentence(context: &Context, crop: &CropResults) -> String {
    let all = crop.all_years();
    let [_, above] = piecewise_slopes(all);
    let edge = if [*BREAKS.start(), *BREAKS.end()].contains(&all.break_at) { ", the edge of its search" } else { "" };
    let interval = match all.heat_slope_interval.map(|ends| ends.map(|end| signed(100.0 * end, 2))) {
        Some([lower, upper]) => format!("{} interval, allowing for the search: {lower}% to {upper}%", context.level),
        None => "no interval".to_owned(),
    };
    format!(
        "The piecewise fit puts its break at {} °C{edge}; above that its slope is {}% of yield per degree-day ({interval}).",
        all.break_at,
        signed(100.0 * above.estimate, 2)
    )
}

fn method(context: &Context) -> [String; 2] {
    let (controls, inference, Nouns { unit, group }) =
        (&context.config.controls, &context.config.inference, &context.nouns);
    let by_month = if controls.has_monthly_precipitation() { "each month's " } else { "" };
    let removed = [
        Some(format!("{unit} effects")),
        match controls.year_effects {
            YearEffects::StateYear => Some(format!("{group}-year effects")),
            _ => (controls.trend > 0).then(|| format!("{group} trends (degree {})", controls.trend)),
        },
        (controls.year_effects == YearEffects::Year).then(|| "year effects".to_owned()),
        (controls.precipitation > 0).then(|| format!("{by_month}precipitation (degree {})", controls.precipitation)),
    ];
    let mut references: Vec<_> = context.crops.iter().map(|crop| reference(&crop.grid)).collect();
    references.sort_unstable();
    references.dedup();
    [
        format!(
            "Each curve is the change in log yield from a whole day at a temperature instead of {}: −0.03 is a loss of \
             about 3%. It is fitted after removing {}{}. FPLS is the estimator of Babii, Carrasco and Tsafack (2025), \
             \"the paper\"; the steps, the piecewise line and the Chebyshev polynomial are those of Schlenker and \
             Roberts (2009). The flexible curve, and every band, go beyond both.",
            references.join(" or, where there is no frost, "),
            list(removed.into_iter().flatten().chain(controls.covariates.iter().cloned())),
            if controls.weights == Weights::Area { ", weighting by harvested area" } else { "" }
        ),
        format!(
            "Only the flexible curve's bands are meant to hold the true curve. They come from leaving out each {group}, \
             each year and each {group}-year in turn. A pointwise band holds one bin at a time, and the simultaneous \
             band all that are not thin at once. The bands of FPLS are the sampling spread of a shrunken curve, by {} \
             with its components fixed: the true curve may lie well outside them. Those of the other curves take their \
             shapes to be right. All but the flexible curve's are {}.",
            if inference.correction == Correction::None { "the bootstrap" } else { "the jackknife-t" },
            context.clustering()
        ),
    ]
}

fn figure(context: &Context, crop: &CropResults, stem: &str) -> Figure {
    let all = crop.all_years();
    let mut y = effects(crop, &all.curves);
    y.label = "Log yield per day".to_owned();
    let plot = |curve: &Curve| {
        let (ink, title) = (ink(Estimator::Fpls), curve.estimator.title());
        let marks = [
            ground(&crop.grid),
            bands(curve, ink, true, |point| point.simultaneous, &format!("{} simultaneous", context.level)),
            bands(curve, ink, false, |point| point.pointwise, &format!("{} pointwise", context.level)),
            lines(curve, |line| Shape::Solid(ink, line), "Estimate"),
            truth(crop),
        ];
        let title = if curve.estimator == Estimator::Fpls { format!("{title}, sampling spread") } else { title };
        Plot::new(title, temperatures().with_ticks(5), y.clone(), marks.concat())
    };
    let caption = format!(
        "{}, {}: each estimator with its own bands, on one scale. The piecewise line is flat up to {GROWTH_STARTS} °C by \
         construction, and its band takes the break as known.",
        crop.name, all.years
    );
    Figure::new(format!("other_curves_{stem}"), caption, 3, all.curves.iter().map(plot).collect())
}

fn fits_exhibit(context: &Context) -> Exhibit {
    let caption = format!(
        "The FPLS fits, with m components. The peak is the best bin that is not thin, and the crossing the first bin below \
         zero on the last fall, both in °C and as fitted. Under each is its {} range by the flexible curve. R² is of what \
         the controls leave.",
        context.level
    );
    let units = capitalised(&plural(&context.nouns.unit));
    let header = ["Crop", "Period", "Rows", &units, "m", "Peak", "Crossing", "R²", "R², steps"];
    Exhibit::new("fits", caption, 2, header).with(context.period_rows(|period| {
        let curve = period.curve(Estimator::Fpls);
        let thresholds = period.curve(Estimator::Flexible).thresholds;
        let with_range = |fitted: Option<i32>, range: Option<[i32; 2]>| Entry {
            below: range.map_or_else(String::new, |[lower, upper]| format!("({lower} to {upper})")),
            ..or_undefined(fitted)
        };
        let peak = with_range(curve.peak(), thresholds.map(|ranges| ranges.peak));
        let crossing = with_range(curve.zero_crossing(), thresholds.map(|ranges| ranges.crossing));
        let [own, steps] = [curve, period.curve(Estimator::Steps)].map(|curve| fixed(curve.r2_within, 3));
        entries![count(period.observations), count(period.units), curve.size, peak, crossing, own, steps]
    }))
}

/// The clustered error in brackets, and any Conley error in square ones.
fn with_errors(estimate: f64, std_error: Option<f64>, conley_error: Option<f64>, decimals: usize) -> Entry {
    let mut entry = Entry::with_error(estimate, std_error, decimals);
    entry.below.extend(conley_error.map(|error| format!(" [{}]", fixed(error, decimals))));
    entry
}

fn errors_are(context: &Context) -> String {
    let conley =
        context.config.inference.conley_km.map(|km| format!(" and, in square brackets, Conley's within {km} km"));
    format!("standard errors ({}){}", context.clustering(), conley.unwrap_or_default())
}

fn steps_exhibit(context: &Context) -> Exhibit {
    let (grid, width) = (&context.crops[0].all_years().curve(Estimator::Steps).grid, context.config.steps.width);
    let caption =
        format!("The step regression on all years: change in log yield per day, with {}.", errors_are(context));
    let row = |from: usize| {
        let to = (from + width).min(grid.bins().end);
        let label = if to == grid.bins().end && grid.open_top() {
            format!("{from} and above")
        } else {
            format!("{from} to {to}")
        };
        let cell = |crop: &CropResults| {
            let curve = crop.all_years().curve(Estimator::Steps);
            or_undefined(
                curve.at(from).map(|point| with_errors(point.estimate, point.std_error, conley_error(curve, from), 4)),
            )
        };
        std::iter::once(label.into()).chain(context.crops.iter().map(cell)).collect()
    };
    Exhibit::new("steps", caption, 1, context.crop_header("Step (°C)")).with(grid.bins().step_by(width).map(row))
}

fn piecewise_exhibit(context: &Context) -> Exhibit {
    let caption = format!(
        "The piecewise-linear curve: change in log yield per degree-day, with {}. They take the break as \
         known, and so are too small. Quote the last column: the {} interval of the slope above the break, which allows \
         for the search.",
        errors_are(context),
        context.level
    );
    let header =
        ["Crop", "Period", "Break (°C)", &format!("{GROWTH_STARTS} °C to the break"), "Above it", "Its interval"];
    Exhibit::new("piecewise", caption, 2, header).with(context.period_rows(|period| {
        let [below, above] = piecewise_slopes(period)
            .map(|slope| with_errors(slope.estimate, Some(slope.std_error), slope.conley_error, 6));
        let interval =
            period.heat_slope_interval.map(|[lower, upper]| format!("{} to {}", fixed(lower, 6), fixed(upper, 6)));
        entries![period.break_at, below, above, or_undefined(interval)]
    }))
}

fn conley_error(curve: &Curve, bin: usize) -> Option<f64> {
    curve.at(bin).and(*curve.conley_errors.get(bin - curve.grid.bins().start)?)
}

pub const CURVE_COLUMNS: &str = "temperature estimate std_error lower upper simultaneous_lower simultaneous_upper";

/// One row for each of the curve's bins, empty where it is not defined.
pub fn curve_rows(curve: &Curve, with_conley: bool) -> Vec<Vec<Cell>> {
    let row = |bin: usize| {
        let point = curve.at(bin);
        let both = [point.and_then(|point| point.pointwise), point.and_then(|point| point.simultaneous)];
        let mut row = cells![bin, point.map(|point| point.estimate), point.and_then(|point| point.std_error)];
        row.extend(both.iter().flat_map(|band| [0, 1].map(|side| band.map(|band| band[side]).into())));
        row.extend(with_conley.then(|| conley_error(curve, bin).into()));
        row
    };
    curve.grid.bins().map(row).collect()
}

fn ends<T: Copy + Into<Cell>>(range: Option<[T; 2]>) -> Vec<Cell> {
    cells![range.map(|[lower, _]| lower), range.map(|[_, upper]| upper)]
}

fn tables(context: &Context) -> Vec<DataTable> {
    let with_conley = context.config.inference.conley_km.is_some();
    let if_conley = |columns| if with_conley { columns } else { "" };
    let fit_row = |crop: &CropResults, period: &PeriodResults, curve: &Curve| {
        let [components, parameters] =
            [true, false].map(|is_fpls| ((curve.estimator == Estimator::Fpls) == is_fpls).then_some(curve.size));
        let reference = if curve.grid.has_frost() { "frost" } else { "average day" };
        let counts = cells![curve.estimator.to_string(), period.observations, period.units, components];
        let draws = curve.penalty.is_none().then_some(crop.draws);
        [
            counts,
            cells![curve.peak(), curve.zero_crossing(), curve.r2_within, parameters, reference, curve.penalty, draws],
            ends(curve.thresholds.map(|ranges| ranges.peak)),
            ends(curve.thresholds.map(|ranges| ranges.crossing)),
        ]
        .concat()
    };
    vec![
        context.period_table("curves", &format!("estimator {CURVE_COLUMNS}{}", if_conley(" conley_error")), |_, period| {
            period.curves.iter().flat_map(|curve| led_by(curve.estimator, curve_rows(curve, with_conley))).collect()
        }),
        context.period_table(
            "fits",
            "estimator observations counties components peak zero_crossing r2_within parameters reference penalty draws \
             peak_lower peak_upper crossing_lower crossing_upper",
            |crop, period| period.curves.iter().map(|curve| fit_row(crop, period, curve)).collect(),
        ),
        context.period_table(
            "piecewise",
            &format!("break slope_below slope_above std_error_below std_error_above{} slope_above_lower slope_above_upper", if_conley(" conley_error_below conley_error_above")),
            |_, period| {
                let slopes @ [below, above] = piecewise_slopes(period);
                let mut row = cells![period.break_at, below.estimate, above.estimate, below.std_error, above.std_error];
                row.extend(slopes.iter().filter(|_| with_conley).map(|slope| slope.conley_error.into()));
                row.extend(ends(period.heat_slope_interval));
                vec![row]
            },
        ),
        context.table("exposure", "temperature mean_days thin true_curve", |CropResults { grid, truth, .. }| {
            let row = |bin| cells![bin, grid.mean_days(bin), u8::from(grid.is_thin(bin)), truth.as_ref().map(|truth| truth[bin])];
            grid.bins().map(row).collect()
        }),
    ]
}

pub fn section(context: &Context) -> Section {
    let [curves, bands] = method(context);
    Section {
        heading: "The curves",
        paragraphs: [context.findings(curves, finding, |crop| piecewise_sentence(context, crop)), vec![bands]].concat(),
        figures: context.stems().map(|(crop, stem)| figure(context, crop, &stem)).collect(),
        exhibits: vec![fits_exhibit(context), steps_exhibit(context), piecewise_exhibit(context)],
        tables: tables(context),
        ..Section::default()
    }
}
