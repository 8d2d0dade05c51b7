//! The section on climate scenarios.

use cropcurve_figure::{Axis, Figure, Ink, Plot, Shape};
use cropcurve_page::exhibit::{Entry, Exhibit, entries};
use cropcurve_page::page::Section;
use cropcurve_page::words::{counted, signed, span};

use crate::report::study::context::{Context, NO_PREDICTION, PRODUCTION, ink, reach, sentences, spans, with_interval};
use crate::report::study::crop::Crop;
use crate::results::study::effects::ScenarioRow;
use crate::study::fit::estimator::Estimator;
use crate::study::fit::spread::Estimate;

/// A scenario's rows by the flexible curve, from the model with the greatest loss.
struct Ranked<'a> {
    scenario: &'a str,
    models: Vec<&'a ScenarioRow>,
}

impl<'a> Ranked<'a> {
    fn all(crop: &'a Crop) -> Vec<Self> {
        let rank = |rows: &'a [ScenarioRow]| {
            let mut models: Vec<_> = rows.iter().filter(|row| row.estimator == Estimator::Flexible).collect();
            models.sort_by(|a, b| a.percent.value.total_cmp(&b.percent.value));
            Self { scenario: &rows[0].scenario, models }
        };
        crop.scenarios
            .chunk_by(|a, b| a.scenario == b.scenario)
            .map(rank)
            .filter(|ranked| !ranked.models.is_empty())
            .collect()
    }

    /// Of two in the middle, this is the one with the smaller loss.
    fn middle(&self) -> &'a ScenarioRow {
        self.models[self.models.len() / 2]
    }

    fn range(&self) -> [f64; 2] {
        [0, self.models.len() - 1].map(|index| self.models[index].percent.value)
    }

    fn describe(&self, context: &Context) -> String {
        let middle = self.middle();
        let mut parts = vec![format!(
            "Under “{}”, {} ({}) warms the season by {} °C and changes production by {}.",
            self.scenario,
            if self.models.len() == 1 { "its one model" } else { "the middle model" },
            middle.model,
            signed(middle.mean_degrees, 1),
            context.percent(&middle.percent)
        )];
        if self.models.len() > 1 {
            parts.push(format!("The {} run from {}.", counted(self.models.len(), "model"), span(self.range(), "%")));
        }
        let extrapolated = self.models.iter().filter(|model| model.is_extrapolated).count();
        if extrapolated > 0 {
            parts.push(format!(
                "For {} the change is extrapolated: in the mean season, a day or more moves to temperatures that are \
                 rare today.",
                counted(extrapolated, "model")
            ));
        }
        sentences(parts)
    }
}

fn describe(context: &Context, crop: &Crop) -> String {
    let mut parts: Vec<_> = Ranked::all(crop).iter().map(|ranked| ranked.describe(context)).collect();
    if !crop.overview.predicts {
        parts.push(format!("Do not quote these numbers: {NO_PREDICTION}."));
    }
    sentences(parts)
}

/// Each scenario has two lines: its models' estimates, and under them the sampling interval of the middle one.
fn plot(context: &Context, crop: &Crop) -> Plot {
    let mut from_bottom = Ranked::all(crop);
    from_bottom.reverse();
    let mut models = Vec::new();
    let mut middles = Vec::new();
    for (line, ranked) in from_bottom.iter().enumerate() {
        for (rank, model) in ranked.models.iter().enumerate() {
            // Many models would hide each other on one line.
            let scatter = if ranked.models.len() > 5 { 0.06 * ((rank % 5) as f64 - 2.0) } else { 0.0 };
            models.push((line as f64 + 0.17 + scatter, Estimate { interval: None, ..model.percent }));
        }
        middles.push((line as f64 - 0.22, ranked.middle().percent));
    }
    let x = Axis::around(PRODUCTION, models.iter().chain(&middles).flat_map(|(_, change)| reach(change)).chain([0.0]));
    let y = Axis::named("", from_bottom.iter().map(|ranked| ranked.scenario));
    let marks = vec![
        Shape::Upright(0.0).plain(),
        spans(Ink::BLUE, models).labelled("each climate model"),
        spans(ink(Estimator::Flexible), middles)
            .labelled(format!("the middle model, with its {} sampling interval", context.level)),
    ];
    Plot::new(crop.name.clone(), x, y, marks)
}

fn exhibit_row(crop: &Crop, ranked: &Ranked) -> Vec<Entry> {
    entries![
        &crop.name,
        ranked.scenario,
        ranked.models.len(),
        signed(ranked.middle().mean_degrees, 1),
        with_interval(&ranked.middle().percent),
        span(ranked.range(), "")
    ]
}

pub fn section(context: &Context) -> Option<Section> {
    if context.config.scenarios.is_empty() {
        return None;
    }
    let opening = format!(
        "Each {}'s past seasons get the warming that a climate model gives for that place. Only temperature changes. \
         Rainfall, carbon dioxide, the variability of the weather, crop areas and farming stay as they were, so this \
         is not a forecast. An interval shows the sampling error of the flexible curve under one model. The models \
         also differ from each other, and the intervals do not include that uncertainty.",
        context.nouns.unit
    );
    let caption = "The change in total production under each scenario. The table gives the range over climate models, \
        and the interval for the middle model.";
    let plots = context.crops.iter().map(|crop| plot(context, crop)).collect();
    let shown = context.crops.iter().flat_map(|crop| Ranked::all(crop).into_iter().map(|own| exhibit_row(crop, &own)));
    let header = ["Crop", "Scenario", "Models", "Middle model, °C", "Middle model, %", "All models, %"];
    Some(Section {
        heading: "Climate scenarios",
        beyond: true,
        paragraphs: context.paragraphs(opening, |crop| describe(context, crop)),
        figures: vec![
            Figure::new("scenarios", caption, 1, plots)
                .with_height(15.0 + 48.0 * context.config.scenarios.len() as f64),
        ],
        exhibits: vec![Exhibit::new("scenarios", caption, 2, header).with(shown)],
        tables: vec!["scenarios"],
    })
}
