//! The section on each place: its table and, where the study has shapes, its maps.

use cropcurve_exposure::outline::Outline;
use cropcurve_figure::{Figure, Map};

use super::context::Context;
use super::warming::NO_PREDICTION;
use crate::panel::HOT;
use crate::report::data_table::{Cell, cells};
use crate::report::page::Section;
use crate::report::words::{count, fixed, plural, signed};
use crate::sources::shapes::Shapes;
use crate::sources::table::shortlist;
use crate::study::effects::places::PlaceResults;
use crate::study::effects::warming::{DEGREES, HEADLINE_DEGREES};
use crate::study::findings::CropResults;
use crate::study::fit::estimator::Estimator;

/// The vertices that a report's maps have between them, so that the page stays small.
const VERTICES: usize = 300_000;

/// What each of a place's percents is of.
fn cases(crop: &CropResults) -> impl Iterator<Item = (Estimator, usize)> {
    crop.answers.iter().flat_map(|answers| DEGREES.map(|degrees| (answers.estimator, degrees)))
}

fn losses(crop: &CropResults) -> Vec<f64> {
    let headline = cases(crop).position(|case| case == (Estimator::Flexible, HEADLINE_DEGREES)).unwrap_or_default();
    crop.places.iter().map(|place| place.percents[headline]).collect()
}

fn rows(crop: &CropResults) -> Vec<Vec<Cell>> {
    let cases: Vec<_> = cases(crop).map(|(estimator, degrees)| (estimator.to_string(), degrees)).collect();
    let mut rows = Vec::with_capacity(crop.places.len() * cases.len());
    for place in &crop.places {
        let code = crop.about.places.code(place.unit).to_string();
        let row = |((estimator, degrees), &percent): (&(String, usize), _)| {
            cells![code.as_str(), estimator.as_str(), *degrees, percent]
        };
        rows.extend(cases.iter().zip(&place.percents).map(row));
    }
    rows
}

fn outline<'a>(crop: &CropResults, place: &PlaceResults, shapes: &'a Shapes) -> Option<&'a Outline> {
    shapes.find(crop.about.places.code(place.unit), crop.about.is_fips).filter(|outline| !outline.rings().is_empty())
}

fn maps(context: &Context, crop: &CropResults, stem: &str, shapes: &Shapes) -> Vec<Figure> {
    let own: Vec<_> = crop.places.iter().map(|place| outline(crop, place, shapes)).collect();
    let drawn: std::collections::HashSet<*const Outline> =
        own.iter().flatten().map(|&outline| std::ptr::from_ref(outline)).collect();
    let others = shapes.outlines.values().filter(|&outline| !drawn.contains(&std::ptr::from_ref(outline)));
    let rings = own.iter().map(|outline| outline.map_or(&[][..], Outline::rings));
    let Some(map) =
        Map::new(rings.collect(), others.map(Outline::rings).collect(), VERTICES / (2 * context.crops.len()))
    else {
        return Vec::new();
    };
    let (heat, losses): (Vec<f64>, _) = (crop.places.iter().map(|place| place.hot_days).collect(), losses(crop));
    let (name, unit) = (&crop.name, &crop.about.places.nouns.unit);
    let codes: Vec<_> = crop.places.iter().map(|place| crop.about.places.code(place.unit).to_string()).collect();
    let note = "The projection keeps areas true; hatched places have no data.";
    vec![
        Figure::map(
            format!("map_heat_{stem}"),
            format!("Each {unit}'s days at or above {HOT} °C in its mean season. {note}"),
            map.coloured(format!("{name}: days a season from {HOT} °C up"), &codes, &heat, ""),
        ),
        Figure::map(
            format!("map_warming_{stem}"),
            format!("The change in each {unit}'s production at +{HEADLINE_DEGREES} °C, by the flexible curve. {note}"),
            map.coloured(format!("{name}: production at +{HEADLINE_DEGREES} °C"), &codes, &losses, "%"),
        ),
    ]
}

fn words(crop: &CropResults, shapes: &Shapes) -> String {
    let (losses, units) = (losses(crop), plural(&crop.about.places.nouns.unit));
    let [least, most] = [f64::min, f64::max].map(|pick| losses.iter().copied().reduce(pick).unwrap_or_default());
    let share = 100.0 * losses.iter().filter(|&&percent| percent < 0.0).count() as f64 / losses.len() as f64;
    let mut text = format!(
        "At +{HEADLINE_DEGREES} °C the fitted change runs from {}% to {}%, and is a loss in {}% of the {units}.",
        signed(least, 1),
        signed(most, 1),
        fixed(share, 0)
    );
    if !crop.predicts() {
        text += &format!(" That is no verdict: {NO_PREDICTION}.");
    }
    let lacking: Vec<_> = crop.places.iter().filter(|place| outline(crop, place, shapes).is_none()).collect();
    if !lacking.is_empty() {
        let codes = shortlist(lacking.iter().map(|place| crop.about.places.code(place.unit)));
        text += &format!(
            " These {units} have no shape, and are on no map ({}): {codes}. Check `id` under [places].",
            count(lacking.len())
        );
    }
    text
}

pub fn section(context: &Context, shapes: Option<&Shapes>) -> Section {
    let tables = vec![context.table("places", "unit estimator degrees percent", rows)];
    let Some(shapes) = shapes else { return Section { tables, ..Section::default() } };
    let opening = format!(
        "One curve serves every {0}, so the maps differ from place to place only by the weather. A {0}'s change has no \
         interval of its own.",
        context.nouns.unit
    );
    Section {
        heading: "Place by place",
        beyond: true,
        paragraphs: context.paragraphs(opening, |crop| words(crop, shapes)),
        figures: context.stems().flat_map(|(crop, stem)| maps(context, crop, &stem, shapes)).collect(),
        tables,
        ..Section::default()
    }
}
