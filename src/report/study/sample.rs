//! The section on where every row went.

use std::collections::BTreeSet;

use super::context::Context;
use crate::panel::About;
use crate::report::data_table::{Cell, DataTable, cells};
use crate::report::exhibit::{Exhibit, entries};
use crate::report::page::Section;
use crate::report::words::{capitalised, count, counted, list, plural};
use crate::sources::tally::{Reason, Tally, WeatherCounts};
use crate::study::findings::CropResults;

/// Each reason and its rows, after the cells `leading`.
pub fn tally_rows(leading: &[Cell], tally: &Tally) -> Vec<Vec<Cell>> {
    tally.iter().map(|(reason, rows)| [leading.to_vec(), cells![reason.label(), rows]].concat()).collect()
}

/// The tables of the yields' rows, by crop, and of the weather's.
pub fn tables<'a>(tallies: impl Iterator<Item = (&'a str, &'a Tally)>, counts: &WeatherCounts) -> [DataTable; 2] {
    [
        DataTable::new("sample", "crop reason rows")
            .with(tallies.flat_map(|(crop, tally)| tally_rows(&[crop.into()], tally))),
        DataTable::new("weather", "what count").with(counts.iter().map(|(what, count)| cells![what.as_str(), *count])),
    ]
}

fn joins(crop: &CropResults) -> String {
    let about @ About { tally, unmatched, places, .. } = &crop.about;
    let (unit, lost) = (&places.nouns.unit, tally.of(Reason::NoWeather) + tally.of(Reason::IncompleteWeather));
    let mut sentences = vec![match lost {
        0 if unmatched.is_empty() => {
            format!("Every {unit}-year with a yield in the study's years and region found a whole season of weather.")
        }
        0 => String::new(),
        _ => format!(
            "{} with a yield found no whole season of weather.",
            counted(lost as usize, &format!("{unit}-year"))
        ),
    }];
    if !unmatched.is_empty() {
        sentences.push(format!(
            "{} with yields that joined nothing, as they are not in the list of places or have no weather ({}): {}.",
            capitalised(&plural(unit)),
            count(unmatched.len()),
            list(unmatched.iter().map(|place| &place.code))
        ));
    }
    let nearest = about.nearest_codes();
    sentences.extend((!nearest.is_empty()).then(|| format!("The nearest codes on the other side: {}.", list(nearest))));
    sentences.join(" ").trim().to_owned()
}

/// A label of the tables, which say "county" for any unit, in the study's own words.
fn in_own_words(context: &Context, label: &str) -> String {
    label.replace("counties", "\0").replace("county", &context.nouns.unit).replace('\0', &plural(&context.nouns.unit))
}

fn yields_exhibit(context: &Context) -> Exhibit {
    let reasons: BTreeSet<_> =
        context.crops.iter().flat_map(|crop| crop.about.tally.iter().map(|(reason, _)| reason)).collect();
    let row = |label: &str, rows: &dyn Fn(&Tally) -> u64| {
        [
            entries![in_own_words(context, label)],
            context.crops.iter().map(|crop| count(rows(&crop.about.tally)).into()).collect(),
        ]
        .concat()
    };
    let rows = reasons.into_iter().map(|reason| row(reason.label(), &|tally| tally.of(reason)));
    Exhibit::new("sample", "Where every row of the yield files or panels went.", 1, context.crop_header("Rows"))
        .with(rows.chain([row("all input rows", &|tally| tally.iter().map(|(_, rows)| rows).sum())]))
}

pub fn section(context: &Context, counts: &WeatherCounts) -> Section {
    let shared = if context.config.variants.is_empty() { "" } else { ", which the study may share with its variants" };
    let weather =
        Exhibit::new("weather", format!("What became of the weather records{shared}."), 1, ["Records", "Count"])
            .with(counts.iter().map(|(what, number)| entries![in_own_words(context, what), count(number)]));
    Section {
        heading: "The sample",
        paragraphs: context
            .paragraphs("Every input row is used, or counted once under the first reason that leaves it out.", joins),
        exhibits: std::iter::once(yields_exhibit(context)).chain((!counts.is_empty()).then_some(weather)).collect(),
        tables: tables(context.crops.iter().map(|crop| (crop.name.as_str(), &crop.about.tally)), counts).into(),
        ..Section::default()
    }
}
