//! The section of maps, which a study with shapes has.

use cropcurve_base::message::shortlist;
use cropcurve_figure::Figure;
use cropcurve_page::page::Section;
use cropcurve_page::words::{count, fixed, plural, signed};
use cropcurve_sources::places::shapes::Shapes;

use crate::panel::HOT;
use crate::report::study::context::{Context, NO_PREDICTION};
use crate::report::study::crop::Crop;
use crate::report::study::maps::{NOTE, of_places, outline};
use crate::results::study::crops::CropRow;
use crate::study::effects::warming::HEADLINE_DEGREES;

fn maps(context: &Context, crop: &Crop, shapes: &Shapes) -> Vec<Figure> {
    let codes: Vec<_> = crop.map.iter().map(|place| place.unit.clone()).collect();
    let Some(map) = of_places(context, crop, &codes, shapes) else { return Vec::new() };
    let heat: Vec<_> = crop.map.iter().map(|place| place.hot_days).collect();
    let losses: Vec<_> = crop.map.iter().map(|place| place.percent).collect();
    let Crop { name, stem, overview: CropRow { unit, .. }, .. } = crop;
    vec![
        Figure::map(
            format!("map_heat_{stem}"),
            format!("Each {unit}'s days at or above {HOT} °C in its mean season. {NOTE}"),
            map.coloured(format!("{name}: days a season from {HOT} °C up"), &codes, &heat, ""),
        ),
        Figure::map(
            format!("map_warming_{stem}"),
            format!("The change in each {unit}'s production at +{HEADLINE_DEGREES} °C, by the flexible curve. {NOTE}"),
            map.coloured(format!("{name}: production at +{HEADLINE_DEGREES} °C"), &codes, &losses, "%"),
        ),
    ]
}

fn describe(crop: &Crop, shapes: &Shapes) -> String {
    let units = plural(&crop.overview.unit);
    let changes = crop.map.iter().map(|place| place.percent);
    let least = changes.clone().fold(f64::INFINITY, f64::min);
    let most = changes.clone().fold(f64::NEG_INFINITY, f64::max);
    let share = 100.0 * changes.filter(|&percent| percent < 0.0).count() as f64 / crop.map.len() as f64;
    let mut text = format!(
        "At +{HEADLINE_DEGREES} °C the fitted change runs from {}% to {}%, and is a loss in {}% of the {units}.",
        signed(least, 1),
        signed(most, 1),
        fixed(share, 0)
    );
    if !crop.overview.predicts {
        text += &format!(" Do not quote these numbers: {NO_PREDICTION}.");
    }
    let lacking: Vec<_> = crop.map.iter().filter(|place| outline(crop, &place.unit, shapes).is_none()).collect();
    if !lacking.is_empty() {
        let codes = shortlist(lacking.iter().map(|place| &place.unit));
        text += &format!(
            " These {units} have no shape, and are on no map ({}): {codes}. Check `id` under [places].",
            count(lacking.len())
        );
    }
    text
}

pub fn section(context: &Context, shapes: &Shapes) -> Section {
    let opening = format!(
        "Every {0} has the same curve, so places differ on the maps only because their weather differs. The change for \
         one {0} has no interval.",
        context.nouns.unit
    );
    Section {
        heading: "Place by place",
        beyond: true,
        paragraphs: context.paragraphs(opening, |crop| describe(crop, shapes)),
        figures: context.crops.iter().flat_map(|crop| maps(context, crop, shapes)).collect(),
        tables: vec!["places"],
        ..Section::default()
    }
}
