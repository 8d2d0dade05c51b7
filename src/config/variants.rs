//! Variants: the study again, each with some keys replaced.

use cropcurve_base::limits;
use cropcurve_base::message::excerpt;
use serde::Serialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::StudyConfig;
use super::document::Section;

/// What the study itself is called among its variants.
pub const BASELINE: &str = "baseline";
/// Keys that change no estimate of a variant, and so belong to the study alone.
const OF_THE_STUDY: [&str; 7] = ["variants", "title", "fetch", "timing", "long_differences", "scenarios", "forecast"];
/// A table that gains a key loses those that follow it here.
const DISPLACING: [(&str, &[&str]); 5] = [
    ("panel", &["yields", "item", "area_where", "season", "calendar", "phases"]),
    ("yields", &["panel"]),
    ("months", &["season", "calendar"]),
    ("season", &["months", "calendar"]),
    ("calendar", &["months", "season"]),
];
const SYNONYMS: [&str; 2] = ["places", "counties"];

#[derive(Clone, Debug, Serialize)]
pub struct Variant {
    pub name: String,
    /// The whole study that it stands for.
    pub config: StudyConfig,
}

/// Replaces the values of `table` that `changes` has, at any depth.
fn merge<'a>(table: &mut DeTable<'a>, changes: &DeTable<'a>, are_columns: bool) {
    // The keys of `where` are the user's own columns, which may have any name.
    for (_, displaced) in DISPLACING.iter().filter(|(key, _)| changes.contains_key(*key) && !are_columns) {
        displaced.iter().for_each(|key| drop(table.remove(*key)));
    }
    for (key, change) in changes {
        let synonym = SYNONYMS.iter().position(|name| name == key.get_ref()).map(|index| SYNONYMS[1 - index]);
        let inherited = synonym.and_then(|synonym| table.remove(synonym)).or_else(|| table.get(key).cloned());
        let value = match (inherited.map(Spanned::into_inner), change.get_ref()) {
            (Some(DeValue::Table(mut inherited)), DeValue::Table(changes)) => {
                merge(&mut inherited, changes, key.get_ref().ends_with("where"));
                Spanned::new(key.span(), DeValue::Table(inherited))
            }
            _ => change.clone(),
        };
        // An inherited key would keep its own line.
        if !value.get_ref().is_table() {
            table.remove(key);
        }
        table.insert(key.clone(), value);
    }
}

/// Expands the variants of `study`, which was read from `root`, into a plain list.
pub(super) fn read(root: &mut Section, study: &StudyConfig) -> Vec<Variant> {
    let mut inherited = root.table().clone();
    for key in OF_THE_STUDY {
        inherited.remove(key);
    }
    let mut all = root.section("variants");
    let sections = all.sections();
    if sections.len() > limits::VARIANTS {
        all.report_problem(format_args!("there are more variants than the limit of {}; remove some", limits::VARIANTS));
        sections.into_iter().for_each(|(_, section)| section.discard());
        return Vec::new();
    }
    let expand = |(name, own): (String, Section)| {
        if name.trim().is_empty() || name.contains(char::is_control) || name.eq_ignore_ascii_case(BASELINE) {
            own.report_problem(format_args!(
                "a variant's name must be printable text, and not {BASELINE:?}; rename it"
            ));
        }
        let mut table = inherited.clone();
        let mut changes = own.table().clone();
        let misplaced: Vec<_> = OF_THE_STUDY.iter().filter_map(|key| changes.remove_entry(*key)).collect();
        merge(&mut table, &changes, false);
        let mut root = own.into_variant(&name, table);
        for (key, _) in misplaced {
            root.report(
                key.span().start,
                format!("`{}` cannot be set in a variant; move it to the study itself", key.get_ref()),
            );
        }
        let mut config = StudyConfig::read_specification(&mut root);
        for crop in config.crops.iter().filter(|crop| study.crops.iter().all(|known| known.name != crop.name)) {
            root.report_problem(format_args!(
                "the study has no crop {}; correct the name, or add the crop to it",
                excerpt(&crop.name)
            ));
        }
        if config.weather.is_some() && study.years.joined(config.years).count() > limits::WEATHER_YEARS {
            root.report_problem(format_args!(
                "its years and the study's years together span more than the limit of {} years",
                limits::WEATHER_YEARS
            ));
        }
        config.crops.sort_by_key(|crop| study.crops.iter().position(|known| known.name == crop.name));
        Variant { name, config }
    };
    sections.into_iter().map(expand).collect()
}
