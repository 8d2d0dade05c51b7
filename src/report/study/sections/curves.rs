//! The section on the curves: where yield peaks and falls, and each estimator's fit.

use cropcurve_exposure::place::Nouns;
use cropcurve_figure::{Figure, Plot, Shape};
use cropcurve_page::exhibit::{Entry, Exhibit, entries, or_undefined};
use cropcurve_page::page::{Finding, Section};
use cropcurve_page::words::{capitalised, count, fixed, list, plural, signed};

use crate::config::{ConleyYears, Correction, StudyConfig, Weights, YearEffects};
use crate::report::study::context::{Context, ink};
use crate::report::study::crop::{ALL_YEARS, Crop};
use crate::report::study::curve::Curve;
use crate::report::study::curve_marks::{effects, ground, temperatures, truth};
use crate::study::fit::estimator::Estimator;
use crate::study::fit::thresholds::COOLEST_CANDIDATE;
use crate::study::verdicts::HeatVerdict;

/// A range of bins in words. One bin is still a range: from its lower edge to its upper.
fn temperature_range([lower, upper]: [i32; 2]) -> String {
    format!("between {lower} and {} °C", upper.max(lower + 1))
}

fn harm(context: &Context, crop: &Crop, peak: [i32; 2], crossing: [i32; 2]) -> Finding {
    let or_below = |range: [i32; 2]| if range[0] == COOLEST_CANDIDATE as i32 { ", or below" } else { "" };
    let lead = format!(
        "Heat starts to hurt {}{} ({} range, flexible curve): above that, a day is on average worse than {}.",
        temperature_range(crossing),
        or_below(crossing),
        context.level,
        crop.reference()
    );
    let detail = format!(
        "Yield peaks {}{}. Each range contains the temperatures from {COOLEST_CANDIDATE} °C up that the data cannot \
         rule out.",
        temperature_range(peak),
        or_below(peak)
    );
    Finding::new(lead, detail)
}

pub fn finding(context: &Context, crop: &Crop) -> Finding {
    let flexible = crop.fit(ALL_YEARS, Estimator::Flexible);
    let why = match (crop.overview.heat, flexible.peak_range.zip(flexible.crossing_range)) {
        (HeatVerdict::Hurts, Some((peak, crossing))) => return harm(context, crop, peak, crossing),
        (HeatVerdict::Hurts | HeatVerdict::TooThin, _) => {
            "The flexible curve has no band at warm temperatures that are common in the season."
        }
        (HeatVerdict::NoEffectShown, _) => "The test cannot rule out that temperature has no effect.",
        (HeatVerdict::NoLastingFall, _) => {
            "The flexible curve's intervals do not show that yield keeps falling at high temperatures."
        }
    };
    Finding::new("The data cannot tell where heat starts to hurt.", why)
}

fn piecewise_sentence(context: &Context, crop: &Crop) -> String {
    let all = &crop.piecewise[ALL_YEARS];
    let [_, above] = all.slopes;
    let piecewise = context.config.piecewise;
    let breaks = piecewise.breaks();
    let (placed, allowing) = match piecewise.fixed_break {
        Some(at) => (format!("has its break set at {at} °C"), ""),
        None => {
            let edge =
                if [*breaks.start(), *breaks.end()].contains(&all.break_at) { ", the edge of its search" } else { "" };
            (format!("puts its break at {} °C{edge}", all.break_at), ", allowing for the search for the break")
        }
    };
    let interval = match all.heat_slope_interval.map(|ends| ends.map(|end| signed(100.0 * end, 2))) {
        Some([lower, upper]) => format!("{} interval{allowing}: {lower}% to {upper}%", context.level),
        None => "no interval".to_owned(),
    };
    format!(
        "The piecewise fit {placed}; above that{} its slope is {}% of yield per degree-day ({interval}).",
        piecewise.cap.map_or_else(String::new, |cap| format!(", and up to {cap} °C,")),
        signed(100.0 * above, 2)
    )
}

fn method(context: &Context) -> [String; 2] {
    let StudyConfig { controls, inference, .. } = context.config;
    let Nouns { unit, group } = &context.nouns;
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
    let mut references: Vec<_> = context.crops.iter().map(Crop::reference).collect();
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
            "Only the flexible curve's bands are confidence bands for the true curve. They come from a jackknife by \
             {group}, by year and by {group}-year. A pointwise band covers one bin at a time. The simultaneous band \
             covers all bins together, except thin bins, which have less than half a day in the mean season. FPLS \
             shrinks the curve toward zero. Its bands show only its sampling spread, by {} with a fixed number of \
             components, so the true curve may lie far outside them. The other curves' bands assume that their shapes \
             are right. All bands except the flexible curve's are {}.",
            if inference.correction == Correction::None { "the bootstrap" } else { "the jackknife-t" },
            context.clustering()
        ),
    ]
}

fn figure(context: &Context, crop: &Crop) -> Figure {
    let curves = Estimator::ALL.map(|estimator| crop.curve(ALL_YEARS, estimator));
    let mut y = effects(crop, &curves);
    y.label = "Log yield per day".to_owned();
    let ink = ink(Estimator::Fpls);
    let plot = |curve: &Curve| {
        let marks = [
            ground(crop),
            curve.bands(ink, true, |point| point.simultaneous, &format!("{} simultaneous", context.level)),
            curve.bands(ink, false, |point| point.pointwise, &format!("{} pointwise", context.level)),
            curve.lines(|line| Shape::Solid(ink, line), "Estimate"),
            truth(crop),
        ];
        let mut title = curve.estimator.title();
        if curve.estimator == Estimator::Fpls {
            title += ", sampling spread";
        }
        Plot::new(title, temperatures().with_ticks(5), y.clone(), marks.concat())
    };
    let caption = format!(
        "{}, {}: each estimator with its own bands, on one scale. The piecewise line is flat up to {} °C{} by \
         construction, and its band assumes that the break is known.",
        crop.name,
        crop.overview.years,
        context.config.piecewise.from,
        context.config.piecewise.cap.map_or_else(String::new, |cap| format!(" and from {cap} °C"))
    );
    Figure::new(format!("other_curves_{}", crop.stem), caption, 3, curves.iter().map(plot).collect())
}

fn fits_exhibit(context: &Context) -> Exhibit {
    let caption = format!(
        "The FPLS fits, with m components. The peak is the bin with the highest estimate, among bins that are not \
         thin. The crossing is the bin where the curve last falls below zero. Both are in °C. Their {} ranges, in \
         brackets, come from the flexible curve. R² is measured after the controls are removed.",
        context.level
    );
    let units = capitalised(&plural(&context.nouns.unit));
    let header = ["Crop", "Period", "Rows", &units, "m", "Peak", "Crossing", "R²", "R², steps"];
    let with_range = |fitted: Option<i32>, range: Option<[i32; 2]>| Entry {
        below: range.map_or_else(String::new, |[lower, upper]| format!("({lower} to {upper})")),
        ..or_undefined(fitted)
    };
    Exhibit::new("fits", caption, 2, header).with(context.period_rows(|crop, period| {
        let fpls = crop.fit(period, Estimator::Fpls);
        let flexible = crop.fit(period, Estimator::Flexible);
        entries![
            count(fpls.observations),
            count(fpls.units),
            or_undefined(fpls.components),
            with_range(fpls.peak, flexible.peak_range),
            with_range(fpls.zero_crossing, flexible.crossing_range),
            fixed(fpls.r2_within, 3),
            fixed(crop.fit(period, Estimator::Steps).r2_within, 3)
        ]
    }))
}

/// The clustered error in brackets, and any Conley error in square ones.
fn with_errors(estimate: f64, std_error: Option<f64>, conley_error: Option<f64>, decimals: usize) -> Entry {
    let mut entry = Entry::with_error(estimate, std_error, decimals);
    entry.below.extend(conley_error.map(|error| format!(" [{}]", fixed(error, decimals))));
    entry
}

fn errors_are(context: &Context) -> String {
    let clustered = format!("standard errors ({})", context.clustering());
    match context.config.inference.conley_km {
        Some(km) => {
            let years = if context.config.inference.conley_years == ConleyYears::All { " over all years" } else { "" };
            format!("{clustered} and, in square brackets, Conley's within {km} km{years}")
        }
        None => clustered,
    }
}

/// The entry of the step that starts at the bin `from`.
fn step_entry(crop: &Crop, from: usize) -> Entry {
    let mut defined = crop.curve_rows(ALL_YEARS, Estimator::Steps).filter(|row| !row.point.estimate.is_nan());
    let row = defined.find(|row| row.point.temperature == from);
    or_undefined(row.map(|row| with_errors(row.point.estimate, row.point.std_error, row.conley_error, 4)))
}

fn steps_exhibit(context: &Context) -> Exhibit {
    let caption =
        format!("The step regression on all years: change in log yield per day, with {}.", errors_are(context));
    let first_crop = &context.crops[0];
    let bins: Vec<_> = first_crop.curve_rows(ALL_YEARS, Estimator::Steps).map(|row| row.point.temperature).collect();
    let is_open = first_crop.fit(ALL_YEARS, Estimator::Steps).open_top;
    let row = |step: &[usize]| {
        let from = step[0];
        let is_last = step.last() == bins.last();
        let label =
            if is_last && is_open { format!("{from} and above") } else { format!("{from} to {}", from + step.len()) };
        std::iter::once(label.into()).chain(context.crops.iter().map(|crop| step_entry(crop, from))).collect()
    };
    let rows = bins.chunks(context.config.steps.width).map(row);
    Exhibit::new("steps", caption, 1, context.crop_header("Step (°C)")).with(rows)
}

fn piecewise_exhibit(context: &Context) -> Exhibit {
    let piecewise = context.config.piecewise;
    let level = &context.level;
    let advice = match piecewise.fixed_break {
        Some(_) => format!(
            "The last column is the {level} interval of the slope above the break, which allows for shocks that places \
             share within a year too."
        ),
        None => format!(
            "They assume that the break is known, so they are too small. Quote the last column. It is the {level} \
             interval of the slope above the break, and allows for the search for the break."
        ),
    };
    let caption = format!(
        "The piecewise-linear curve: change in log yield per degree-day, with {}. {advice}",
        errors_are(context)
    );
    let below = format!("{} °C to the break", piecewise.from);
    let above = piecewise.cap.map_or_else(|| "Above it".to_owned(), |cap| format!("From it to {cap} °C"));
    let header = ["Crop", "Period", "Break (°C)", &below, &above, "Its interval"];
    Exhibit::new("piecewise", caption, 2, header).with(context.period_rows(|crop, period| {
        let row = &crop.piecewise[period];
        let [below, above] =
            [0, 1].map(|side| with_errors(row.slopes[side], Some(row.std_errors[side]), row.conley_errors[side], 6));
        let interval =
            row.heat_slope_interval.map(|[lower, upper]| format!("{} to {}", fixed(lower, 6), fixed(upper, 6)));
        entries![row.break_at, below, above, or_undefined(interval)]
    }))
}

pub fn section(context: &Context) -> Section {
    let [curves, bands] = method(context);
    Section {
        heading: "The curves",
        paragraphs: [context.findings(curves, finding, |crop| piecewise_sentence(context, crop)), vec![bands]].concat(),
        figures: context.crops.iter().map(|crop| figure(context, crop)).collect(),
        exhibits: vec![fits_exhibit(context), steps_exhibit(context), piecewise_exhibit(context)],
        tables: vec!["curves", "fits", "piecewise", "exposure"],
        ..Section::default()
    }
}
