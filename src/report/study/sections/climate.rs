//! The section on changes of climate between two windows of years.

use cropcurve_page::exhibit::{Entry, Exhibit, entries, or_undefined};
use cropcurve_page::page::Section;
use cropcurve_page::words::signed;

use crate::report::study::context::{Context, sentences, with_interval};
use crate::report::study::crop::Crop;
use crate::results::study::effects::ClimateRow;

fn describe(context: &Context, row: &ClimateRow) -> String {
    let rain = row.rain_percent.map_or_else(String::new, |percent| format!(" and its rain by {}%", signed(percent, 1)));
    format!(
        "Under “{}”, from {} to {} the season's temperature changes by {} °C{rain}. That changes production by {}.{}",
        row.scenario,
        row.from,
        row.to,
        signed(row.degrees, 1),
        context.percent(&row.percent),
        if row.is_extrapolated { " It is partly extrapolated, to days that are rare in the sample." } else { "" }
    )
}

fn paragraph(context: &Context, crop: &Crop) -> String {
    let caution = (!crop.joint_predicts()).then(|| {
        "Do not quote these numbers: the data do not show that the joint model predicts other years.".to_owned()
    });
    sentences(crop.climates.iter().map(|row| describe(context, row)).chain(caution))
}

fn exhibit_row(row: &ClimateRow) -> Vec<Entry> {
    let rain = or_undefined(row.rain_percent.map(|percent| signed(percent, 1)));
    entries![&row.crop, &row.scenario, row.from, row.to, signed(row.degrees, 1), rain, with_interval(&row.percent)]
}

pub fn section(context: &Context) -> Option<Section> {
    let changes = &context.config.climate_changes;
    if changes.is_empty() {
        return None;
    }
    let has_rain = context.config.controls.precipitation > 0 || context.config.moisture.is_some();
    let acting = if has_rain {
        "Both temperature and rain change"
    } else {
        "Only temperature changes, because the model has no rain"
    };
    let mut opening = format!(
        "Each {}'s average weather is compared between two windows of years. The difference is added to each of its \
         seasons, and the joint model gives the change in production. {acting}. Carbon dioxide, crop areas and \
         farming stay as they were. The interval shows the sampling error of the curves. It does not allow for chance \
         in the weather of the two windows. The study does not say what caused the change.",
        context.nouns.unit
    );
    if changes.iter().any(|change| change.weather.is_some()) {
        opening += " A climate model's files should be bias-corrected: the curves are not linear, so a model that is \
            too hot or too dry gives a wrong change. One model also cannot show how much models differ.";
    }
    let caption = format!("The change in total production between two windows, with {} intervals.", context.level);
    let header = ["Crop", "Scenario", "From", "To", "Temperature, °C", "Rain, %", "Production, %"];
    let rows = context.crops.iter().flat_map(|crop| crop.climates.iter().map(exhibit_row));
    Some(Section {
        heading: "A change of climate",
        beyond: true,
        paragraphs: context.paragraphs(opening, |crop| paragraph(context, crop)),
        exhibits: vec![Exhibit::new("climate", caption, 4, header).with(rows)],
        tables: vec!["scenarios"],
        ..Section::default()
    })
}
