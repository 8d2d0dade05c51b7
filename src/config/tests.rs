use std::path::Path;

use cropcurve_base::Result;
use cropcurve_testing::{assert_refused, file};
use proptest::prelude::*;

use super::experiment::ExperimentConfig;
use super::shipped::CONFIGS;
use super::*;

const STATIONS: &str = CONFIGS[2].1;

fn parse(text: &str) -> Result<StudyConfig> {
    StudyConfig::parse(&Document::new(Path::new("study.toml"), text.to_owned()))
}

fn as_json(config: Result<StudyConfig>) -> serde_json::Value {
    serde_json::to_value(config.unwrap()).unwrap()
}

#[test]
fn the_values_that_the_stations_config_shows_are_the_defaults() {
    assert_eq!(as_json(parse(&STATIONS[..STATIONS.rfind("[controls]").unwrap()])), as_json(parse(STATIONS)));
}

#[test]
fn every_shipped_config_is_valid() {
    for (name, text) in CONFIGS {
        let document = Document::new(Path::new(name), text.to_owned());
        let outcome = if name == "monte_carlo.toml" {
            ExperimentConfig::parse(&document).err()
        } else {
            StudyConfig::parse(&document).err()
        };
        assert_eq!(outcome.map(|error| error.to_string()), None);
    }
}

#[test]
fn all_problems_come_at_once_with_their_lines() {
    let text = STATIONS
        .replace("radius_km", "radius")
        .replace("[0, 36]", "[0, 50]")
        .replace("width = 3", "seed = 3")
        .replace("\"state\"  ", "\"farm\"");
    let words = [
        "4 problems",
        "line 16",
        "| radius = 200",
        "nearest known key is `radius_km`",
        "last ≤ 40",
        "it belongs under",
        "\"state+year\"",
    ];
    assert_refused(parse(&text), &words);
    assert_refused(
        parse("[crops.corn]\n"),
        &["`years` is missing", "`months` is missing under [crops.corn]", "[weather]"],
    );
    assert_refused(parse(&STATIONS.replace("[1950, 1973]", "[1900, 1910]")), &["no rows", "[1900, 1910]"]);
    assert_refused(parse(&STATIONS.replace("999", "1000000000")), &["`draws`", "limit of 100000"]);
    assert_refused(parse(&STATIONS.replace("[3, 8]", "[3, 4, 5]")), &["`months`"]);
}

#[test]
fn configs_saved_on_windows_load() {
    let text =
        format!("\u{feff}{}", STATIONS.replace('\n', "\r\n").replace("\"nass/corn.csv.gz\"", "'nass\\corn.csv.gz'"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into_bytes(), utf16, [STATIONS.as_bytes(), b"# 30 \xb0C\n"].concat()] {
        let document = Document::open(&file("study.toml", bytes).1).unwrap();
        assert_eq!(as_json(StudyConfig::parse(&document)), as_json(parse(STATIONS)));
    }
    for path in ["nass\\corn.csv.gz", "nass\\new.csv"] {
        assert_refused(parse(&STATIONS.replace("nass/corn.csv.gz", path)), &["line 19", "forward slashes"]);
    }
}

proptest! {
    #![proptest_config(cropcurve_fpls::seeded!(300))]

    #[test]
    fn a_damaged_config_is_refused_by_name_or_stays_usable(
        start in 0..STATIONS.len(), length in 0usize..400, insert in "[-\\[\\]=\",.0-9a-c\n]{0,4}"
    ) {
        let text = format!("{}{insert}{}", &STATIONS[..start], STATIONS.get(start + length..).unwrap_or_default());
        match parse(&text) {
            Ok(config) => prop_assert!(
                config.weather_orders().any(|order| order.order.season.fixed_track().is_some())
            ),
            Err(error) => prop_assert!(error.to_string().contains("study.toml, line")),
        }
    }
}

#[test]
fn too_many_variants_are_one_problem() {
    let variants: String = (0..101).map(|number| format!("[variants.v{number}]\ncontrols.trend = 1\n")).collect();
    let Err(crate::Error::Config(problems)) = parse(&format!("{STATIONS}{variants}")) else { panic!("they passed") };
    assert!(matches!(&problems[..], [problem] if problem.contains("limit of 100")), "{problems:?}");
}
