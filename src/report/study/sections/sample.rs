//! The section on where every row went.

use std::collections::BTreeMap;

use cropcurve_page::exhibit::{Exhibit, entries};
use cropcurve_page::page::Section;
use cropcurve_page::words::{capitalised, count, counted, list, plural};

use crate::report::study::context::{Context, sentences, verdict_on};
use crate::report::study::crop::Crop;
use crate::results::study::sample::{Count, WeatherRow};

fn joins(crop: &Crop) -> String {
    let unit = &crop.overview.unit;
    let mut parts = Vec::new();
    if crop.overview.without_weather > 0 {
        let lost = counted(crop.overview.without_weather as usize, &format!("{unit}-year"));
        parts.push(format!("{lost} with a yield had no complete season of weather."));
    } else if crop.unmatched.is_empty() {
        parts.push(format!(
            "Every {unit}-year with a yield in the study's years and region had a complete season of weather."
        ));
    }
    if !crop.unmatched.is_empty() {
        parts.push(format!(
            "{} that have yields, but no weather or no entry in the list of places ({}): {}.",
            capitalised(&plural(unit)),
            count(crop.unmatched.len()),
            list(crop.unmatched.iter().map(|place| &place.code))
        ));
    }
    parts.push(verdict_on("The most similar codes in the other file", crop.nearest.iter().map(|row| &row.codes)));
    sentences(parts)
}

/// A label of the tables, which say "county" for any unit, in the study's own words.
fn in_own_words(context: &Context, label: &str) -> String {
    let unit = &context.nouns.unit;
    let parts: Vec<_> = label.split("counties").map(|part| part.replace("county", unit)).collect();
    parts.join(&plural(unit))
}

fn yields_exhibit(context: &Context) -> Exhibit {
    let counts = context.crops.iter().flat_map(|crop| &crop.sample).map(|row| &row.count);
    let reasons: BTreeMap<usize, &str> = counts.map(|own| (own.order, own.reason.as_str())).collect();
    let row = |label: &str, is_counted: &dyn Fn(&Count) -> bool| {
        let mut row = entries![in_own_words(context, label)];
        for crop in &context.crops {
            let counted = crop.sample.iter().map(|row| &row.count).filter(|own| is_counted(own));
            row.push(count(counted.map(|own| own.rows).sum::<u64>()).into());
        }
        row
    };
    Exhibit::new("sample", "How each row of the yield files or panels was used.", 1, context.crop_header("Rows"))
        .with(reasons.values().map(|reason| row(reason, &|own| own.reason == *reason)))
        .with([row("all input rows", &|_| true)])
}

fn weather_exhibit(context: &Context, weather: &[WeatherRow]) -> Exhibit {
    let shared = if context.config.variants.is_empty() { "" } else { ", which the study may share with its variants" };
    Exhibit::new("weather", format!("How the weather records were used{shared}."), 1, ["Records", "Count"])
        .with(weather.iter().map(|row| entries![in_own_words(context, &row.what), count(row.count)]))
}

pub fn section(context: &Context, weather: &[WeatherRow]) -> Section {
    let opening =
        "Every input row is counted once. A row that is left out is counted under the first reason that applies to it.";
    let mut exhibits = vec![yields_exhibit(context)];
    if !weather.is_empty() {
        exhibits.push(weather_exhibit(context, weather));
    }
    Section {
        heading: "The sample",
        paragraphs: context.paragraphs(opening, joins),
        exhibits,
        tables: vec!["sample", "weather"],
        ..Section::default()
    }
}
