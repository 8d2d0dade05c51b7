//! The section on variants: the specification chart, their curves, and a table for the paper.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};

use super::context::{Context, PRODUCTION, ink, led_by};
use super::curve_marks::{bands, effects, ground, lines, temperatures};
use super::curves::{CURVE_COLUMNS, curve_rows};
use super::{sample, warming};
use crate::config::BASELINE;
use crate::report::data_table::{Cell, DataTable, cells};
use crate::report::exhibit::{Entry, Exhibit, entries, or_undefined};
use crate::report::page::Section;
use crate::report::words::{count, counted, list, signed};
use crate::sources::tally::{Reason, Tally};
use crate::study::effects::warming::HEADLINE_DEGREES;
use crate::study::findings::CropResults;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

/// The baseline or a variant of one crop.
struct Specification<'a> {
    name: &'a str,
    tally: &'a Tally,
    /// `None` where its sample is too thin.
    results: Option<&'a CropResults>,
}

impl Specification<'_> {
    fn change(&self) -> Option<Estimate> {
        Some(self.results?.answers(Estimator::Flexible).headline().percent)
    }
}

fn specifications(crop: &CropResults) -> Vec<Specification<'_>> {
    let variants = crop.variants.iter().map(|variant| Specification {
        name: &variant.name,
        tally: &variant.tally,
        results: variant.results.as_ref().ok(),
    });
    std::iter::once(Specification { name: BASELINE, tally: &crop.about.tally, results: Some(crop) })
        .chain(variants)
        .collect()
}

fn summary(crop: &CropResults) -> String {
    let all = specifications(crop);
    let mut changes: Vec<_> = all.iter().filter_map(|one| Some((one.change()?, one.name))).collect();
    changes.sort_by(|a, b| a.0.value.total_cmp(&b.0.value));
    let mut sentences = Vec::new();
    if let [lowest, .., highest] = changes[..] {
        let [lowest, highest] =
            [lowest, highest].map(|(change, name)| format!("{}% ({name})", signed(change.value, 1)));
        let specifications = counted(changes.len(), "specification");
        sentences.push(format!(
            "Over {specifications}, the estimate at +{HEADLINE_DEGREES} °C runs from {lowest} to {highest}."
        ));
    }
    let names = |test: &dyn Fn(&Specification) -> bool| list(all.iter().filter(|one| test(one)).map(|one| one.name));
    let judged = |one: &Specification| one.change().filter(|_| one.results.is_some_and(CropResults::predicts));
    let verdicts = [
        ("A clear loss", names(&|one| judged(one).is_some_and(|change| change.is_clearly_negative()))),
        ("A clear gain", names(&|one| judged(one).is_some_and(|change| change.is_clearly_positive()))),
        (
            "Neither is clear",
            names(&|one| {
                judged(one).is_some_and(|change| !change.is_clearly_negative() && !change.is_clearly_positive())
            }),
        ),
        (
            &format!("No verdict, as {}", warming::NO_PREDICTION),
            names(&|one| one.results.is_some() && judged(one).is_none()),
        ),
    ];
    sentences.extend(
        verdicts.iter().filter(|(_, names)| !names.is_empty()).map(|(verdict, names)| format!("{verdict}: {names}.")),
    );
    for variant in &crop.variants {
        sentences.extend(
            variant
                .results
                .as_ref()
                .err()
                .map(|problem| format!("Not estimated, as its sample is too thin: {} ({problem}).", variant.name)),
        );
    }
    sentences.join(" ")
}

fn chart(context: &Context) -> Option<Figure> {
    let caption = format!(
        "The change in production at +{HEADLINE_DEGREES} °C under each specification's flexible curve, with {} intervals.",
        context.level
    );
    let figure = context.figure("variants", caption, |crop| {
        let all = specifications(crop);
        let point = |(index, one): (usize, &Specification)| {
            one.change().map(|change| ((change.value, (all.len() - 1 - index) as f64), change.interval))
        };
        let points: Vec<_> = all.iter().enumerate().filter_map(point).collect();
        let x = Axis::around(
            PRODUCTION,
            points.iter().flat_map(|&((value, _), interval)| interval.unwrap_or([value; 2])).chain([0.0]),
        );
        let y = Axis::named(
            "",
            all.iter()
                .rev()
                .map(|one| if one.results.is_some() { one.name.to_owned() } else { format!("too thin: {}", one.name) }),
        );
        let baseline = points[0].0.0;
        let marks = vec![
            Shape::Upright(0.0).plain(),
            Shape::Line(Ink::RED, vec![(baseline, y.low), (baseline, y.high)]).labelled("The baseline's estimate"),
            Shape::Spans(ink(Estimator::Flexible), points).labelled("Estimate and interval"),
        ];
        Some(Plot::new(format!("{}: +{HEADLINE_DEGREES} °C", crop.name), x.with_ticks(5), y, marks))
    });
    figure.map(|figure| figure.with_height(15.0 * (context.config.variants.len() + 2).max(5) as f64))
}

fn curves_figure(context: &Context, crop: &CropResults, stem: &str) -> Figure {
    let estimated: Vec<_> = specifications(crop).into_iter().filter_map(|one| Some((one.name, one.results?))).collect();
    let flexible = |results: &'_ CropResults| results.all_years().curve(Estimator::Flexible).clone();
    let curves: Vec<_> = estimated.iter().map(|(_, results)| flexible(results)).collect();
    let mut y = effects(crop, &curves);
    y.label = "Log yield per day".to_owned();
    let plot = |(index, (name, results)): (usize, &(&str, &CropResults))| {
        let (curve, ink) = (&curves[index], ink(Estimator::Flexible));
        let marks = [
            ground(&results.grid),
            bands(curve, ink, false, |point| point.pointwise, &format!("{} pointwise", context.level)),
            lines(&curves[0], |line| Shape::Line(Ink::BLACK, line), "Baseline"),
            lines(curve, |line| Shape::Solid(ink, line), "Flexible curve"),
        ];
        let is_centred = if results.grid.has_frost() { "" } else { "* " };
        Plot::new(format!("{is_centred}{name}"), temperatures().with_ticks(5), y.clone(), marks.concat())
    };
    let any_centred = estimated.iter().any(|(_, results)| !results.grid.has_frost());
    let note =
        if any_centred { " One marked * has no frost, and is shown against its season's average day." } else { "" };
    let caption =
        format!("{}: each specification's flexible curve beside the baseline's, on one scale.{note}", crop.name);
    Figure::new(format!("variant_curves_{stem}"), caption, 3, estimated.iter().enumerate().map(plot).collect())
        .with_height(90.0)
}

fn exhibit(context: &Context) -> Exhibit {
    let caption = format!(
        "Change in production at +{HEADLINE_DEGREES} °C under each specification, in percent: by the flexible curve, with \
         its {} interval, and by FPLS and the steps.",
        context.level
    );
    let rows = context.crops.iter().flat_map(|crop| {
        specifications(crop).into_iter().map(|one| {
            let [fpls, steps] = [Estimator::Fpls, Estimator::Steps].map(|estimator| {
                or_undefined(one.results.map(|results| signed(results.answers(estimator).headline().percent.value, 1)))
            });
            let flexible = one.change().map_or("too thin".into(), |change| Entry::with_interval(&change));
            entries![&crop.name, one.name, count(one.tally.of(Reason::Used)), flexible, fpls, steps]
        })
    });
    Exhibit::new("variants", caption, 2, ["Crop", "Specification", "Rows", "Flexible", "FPLS", "Steps"]).with(rows)
}

fn tables(context: &Context) -> Vec<DataTable> {
    let table = |name, columns: &str, rows: &dyn Fn(&Specification) -> Vec<Vec<Cell>>| {
        context.table(name, &format!("variant {columns}"), |crop| {
            specifications(crop).iter().flat_map(|one| led_by(one.name, rows(one))).collect()
        })
    };
    vec![
        table("variants", "observations estimator degrees percent lower upper", &|one| {
            let (rows, none) = (one.tally.of(Reason::Used), None::<f64>);
            let empty = || vec![cells![rows, Estimator::Flexible.to_string(), HEADLINE_DEGREES, none, none, none]];
            one.results.map_or_else(empty, |results| warming::rows(&[rows.into()], &results.answers))
        }),
        table("variant_curves", &format!("estimator {CURVE_COLUMNS}"), &|one| {
            let curves = one.results.iter().flat_map(|results| &results.all_years().curves);
            curves.flat_map(|curve| led_by(curve.estimator, curve_rows(curve, false))).collect()
        }),
        table("variant_samples", "reason rows", &|one| sample::tally_rows(&[], one.tally)),
    ]
}

pub fn section(context: &Context) -> Section {
    if context.config.variants.is_empty() {
        return Section::default();
    }
    let opening = "Each variant is the study with some settings replaced. It is estimated as a study of its own, with \
                   its own controls, penalty, weather and production. Two intervals that overlap are no test of \
                   whether the variants differ.";
    Section {
        heading: "Variants",
        beyond: true,
        paragraphs: context.paragraphs(opening, summary),
        figures: chart(context)
            .into_iter()
            .chain(context.stems().map(|(crop, stem)| curves_figure(context, crop, &stem)))
            .collect(),
        exhibits: vec![exhibit(context)],
        tables: tables(context),
        ..Section::default()
    }
}
