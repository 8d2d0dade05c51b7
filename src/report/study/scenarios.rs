//! The section on climate scenarios.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};

use super::context::{Context, PRODUCTION, ink, with_interval};
use super::warming::NO_PREDICTION;
use crate::report::data_table::{Cell, cells};
use crate::report::exhibit::{Entry, Exhibit, entries};
use crate::report::page::Section;
use crate::report::words::{counted, signed, span};
use crate::study::effects::scenarios::{ModelResults, ScenarioResults};
use crate::study::findings::CropResults;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

/// A scenario's models with their changes by the flexible curve, from the greatest loss.
struct Ranked<'a>(Vec<(&'a ModelResults, Estimate)>);

impl<'a> Ranked<'a> {
    fn new(crop: &CropResults, scenario: &'a ScenarioResults) -> Self {
        let flexible =
            crop.answers.iter().position(|answers| answers.estimator == Estimator::Flexible).unwrap_or_default();
        let mut models: Vec<_> = scenario.models.iter().map(|model| (model, model.percents[flexible])).collect();
        models.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
        Self(models)
    }

    /// Of two in the middle, the one with the smaller loss.
    fn middle(&self) -> (&'a ModelResults, Estimate) {
        self.0[self.0.len() / 2]
    }

    fn range(&self) -> [f64; 2] {
        [0, self.0.len() - 1].map(|index| self.0[index].1.value)
    }
}

fn words(context: &Context, crop: &CropResults) -> String {
    let about = |scenario: &ScenarioResults| {
        let ranked = Ranked::new(crop, scenario);
        let (model, change) = ranked.middle();
        let (which, spread) = match scenario.models.len() {
            1 => ("its one model", String::new()),
            models => (
                "the middle model",
                format!(" The {} run from {}.", counted(models, "model"), span(ranked.range(), "%")),
            ),
        };
        let extrapolated = match scenario.models.iter().filter(|model| model.extrapolated).count() {
            0 => String::new(),
            models => format!(
                " For {} the change is extrapolated: a day or more a season moves into bins that are thin today.",
                counted(models, "model")
            ),
        };
        format!(
            "Under “{}”, {which} ({}) warms the season by {} °C and changes production by {}.{spread}{extrapolated}",
            scenario.name,
            model.name,
            signed(model.degrees, 1),
            context.percent(&change)
        )
    };
    let doubt = (!crop.predicts()).then(|| format!("These are no verdicts: {NO_PREDICTION}."));
    crop.scenarios.iter().map(about).chain(doubt).collect::<Vec<_>>().join(" ")
}

/// Each scenario has two lines: its models' estimates, and under them the sampling interval of the middle one.
fn plot(context: &Context, crop: &CropResults) -> Plot {
    let (mut models, mut middles) = (Vec::new(), Vec::new());
    for (place, scenario) in (0..).map(f64::from).zip(crop.scenarios.iter().rev()) {
        let ranked = Ranked::new(crop, scenario);
        let scatter = |rank: usize| if ranked.0.len() > 5 { 0.06 * ((rank % 5) as f64 - 2.0) } else { 0.0 };
        models.extend(
            ranked.0.iter().enumerate().map(|(rank, (_, change))| ((change.value, place + 0.17 + scatter(rank)), None)),
        );
        middles.push(((ranked.middle().1.value, place - 0.22), ranked.middle().1.interval));
    }
    let reach = models.iter().chain(&middles).flat_map(|&((x, _), interval)| interval.unwrap_or([x, x])).chain([0.0]);
    let x = Axis::around(PRODUCTION, reach);
    let marks = vec![
        Shape::Upright(0.0).plain(),
        Shape::Spans(Ink::BLUE, models).labelled("each climate model"),
        Shape::Spans(ink(Estimator::Flexible), middles)
            .labelled(format!("the middle model, with its {} sampling interval", context.level)),
    ];
    Plot::new(crop.name.clone(), x, Axis::named("", crop.scenarios.iter().rev().map(|scenario| &scenario.name)), marks)
}

fn rows(crop: &CropResults) -> Vec<Vec<Cell>> {
    let models = crop.scenarios.iter().flat_map(|scenario| scenario.models.iter().map(move |model| (scenario, model)));
    let rows = models.flat_map(|(scenario, model)| {
        crop.answers.iter().zip(&model.percents).map(move |(answers, change)| {
            let leading = cells![scenario.name.as_str(), model.name.as_str(), answers.estimator.to_string()];
            [with_interval(leading, change), cells![model.degrees]].concat()
        })
    });
    rows.collect()
}

pub fn section(context: &Context) -> Section {
    if context.config.scenarios.is_empty() {
        return Section::default();
    }
    let opening = format!(
        "Each {}'s past seasons are made warmer by what a climate model gives there. This shifts temperature alone: \
         rainfall, carbon dioxide, the variability of the weather, crop areas and farming all stay as they were, so it is \
         not a forecast. An interval is the sampling error of the flexible curve under one model. The spread across \
         models is a second uncertainty, which no interval here includes.",
        context.nouns.unit
    );
    let caption =
        "The change in total production under each scenario: across climate models, and within the middle one.";
    let plots = context.crops.iter().map(|crop| plot(context, crop)).collect();
    let shown = context.crops.iter().flat_map(|crop| {
        crop.scenarios.iter().map(move |scenario| {
            let ranked = Ranked::new(crop, scenario);
            let (model, change) = ranked.middle();
            entries![
                &crop.name,
                &scenario.name,
                scenario.models.len(),
                signed(model.degrees, 1),
                Entry::with_interval(&change),
                span(ranked.range(), "")
            ]
        })
    });
    let header = ["Crop", "Scenario", "Models", "Middle model, °C", "Middle model, %", "All models, %"];
    Section {
        heading: "Climate scenarios",
        beyond: true,
        paragraphs: context.paragraphs(opening, |crop| words(context, crop)),
        figures: vec![
            Figure::new("scenarios", caption, 1, plots)
                .with_height(15.0 + 48.0 * context.config.scenarios.len() as f64),
        ],
        exhibits: vec![Exhibit::new("scenarios", caption, 2, header).with(shown)],
        tables: vec![context.table("scenarios", "scenario model estimator percent lower upper mean_degrees", rows)],
        ..Section::default()
    }
}
