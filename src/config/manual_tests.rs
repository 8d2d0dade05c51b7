//! The manual's TOML and its reference of keys, held to the schema.

#[path = "../../tests/support/manual.rs"]
mod pages;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use self::pages::{Page, ROOT};
use super::document::Section;
use super::experiment::ExperimentConfig;
use super::{Document, StudyConfig};

/// An example gives some of a study's tables, and takes the others from here.
const REST_OF_A_STUDY: &str = r#"
years = [1950, 2018]
places = { file = "places.csv", shapes = "places.geojson", id = "code" }
weather = { source = "daily", daily = "weather.csv" }
crops.corn = { yields = "corn.csv", months = [3, 8] }
"#;

/// It has every table whose keys are only asked for where the table is there.
const EVERY_TABLE: &str = r#"
[crops.NAME]
calendar = {}
[moisture]
[long_differences]
[scenarios.NAME]
[scenarios.CHANGE]
from = [1, 2]
"#;

#[test]
fn every_toml_example_is_valid_and_has_no_idle_key() {
    let mut examples = 0;
    // The tutorial's are edits of one file, and its own test runs them.
    for page in Page::all().iter().filter(|page| !page.path.ends_with("tutorial.md")) {
        for block in page.blocks.iter().filter(|block| block.language == "toml") {
            let own: toml::Table =
                block.code.parse().unwrap_or_else(|error| panic!("{}: {error}", page.path.display()));
            let mut study: toml::Table = REST_OF_A_STUDY.parse().unwrap();
            if own.contains_key("counties") {
                study.remove("places");
            }
            if own.get("crops").is_some_and(|crops| crops.to_string().contains("panel")) {
                study.remove("weather");
            }
            study.extend(own);
            let outcome = StudyConfig::parse(&Document::new(&page.path, study.to_string()));
            assert_eq!(outcome.unwrap_or_else(|error| panic!("{error}")).idle_keys, [""; 0], "{}", block.code);
            examples += 1;
        }
    }
    assert!(examples > 15);
}

/// The keys that `read` asks for, each after its table as the reference names that.
fn schema<T>(text: &str, read: fn(&mut Section) -> T) -> BTreeSet<(String, String)> {
    let ask = |root: &mut Section| {
        read(root);
        root.known_keys()
    };
    let (keys, _) = Document::new(Path::new("schema"), text.to_owned()).read(ask).unwrap();
    let in_reference = |table: String| {
        let same_as = [("scenarios.CHANGE.weather", "weather"), ("crops.NAME.columns", "columns"), ("CHANGE", "NAME")];
        same_as.iter().fold(table, |table, (own, usual)| table.replace(own, usual))
    };
    keys.into_iter().map(|(table, key)| (in_reference(table), key)).collect()
}

/// The keys in the first column of the tables of `text`, each after the table that its heading names.
fn listed(text: &str) -> BTreeSet<(String, String)> {
    let mut keys = BTreeSet::new();
    let mut table = "";
    for line in text.lines() {
        if line.starts_with("## ") {
            table = line.split(['[', ']']).nth(1).unwrap_or("");
            let top = table.split('.').next().filter(|top| !top.is_empty());
            keys.extend(top.map(|top| (String::new(), top.to_owned())));
        } else if let Some(first_cell) = line.strip_prefix("| `").and_then(|row| row.split(" | ").next()) {
            for name in first_cell.split('`').step_by(2).filter(|name| !name.is_empty() && !name.starts_with('"')) {
                // A dotted key, such as `calendar.file`, is one of a table within the table.
                let mut within = table.to_owned();
                for part in name.split('.') {
                    keys.insert((within.clone(), part.to_owned()));
                    within = format!("{within}.{part}").trim_start_matches('.').to_owned();
                }
            }
        }
    }
    keys
}

#[test]
fn the_reference_has_every_key_of_the_schema_and_no_other() {
    let reference = fs::read_to_string(Path::new(ROOT).join("docs/reference/config.md")).unwrap();
    let (of_study, of_experiment) = reference.split_once("## An experiment").unwrap();
    let schemas = [schema(EVERY_TABLE, StudyConfig::read), schema("", ExperimentConfig::read)];
    for (schema, listed) in schemas.iter().zip([of_study, of_experiment].map(listed)) {
        assert!(schema.len() > 10);
        let differences: Vec<_> = schema.symmetric_difference(&listed).collect();
        assert!(differences.is_empty(), "in only one of the schema and the reference: {differences:?}");
    }
}
