//! `[scenarios]`: files of each place's warming, and changes of climate between two windows of years.

use cropcurve_base::limits;
use cropcurve_exposure::season::Years;
use cropcurve_sources::scenario::Scenario;
use cropcurve_sources::weather::source::Source;
use serde::Serialize;

use super::years;
use crate::config::document::Section;
use crate::config::paths::Holds;
use crate::config::weather;

/// The change from the usual weather of one window of years to that of another.
#[derive(Clone, Debug, Serialize)]
pub struct ClimateChange {
    pub name: String,
    pub from: Years,
    pub to: Years,
    /// A climate model's days. Without them, it is the study's own weather.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weather: Option<Source>,
}

fn read_change(name: String, section: &mut Section) -> Option<ClimateChange> {
    section.require("from", "[1950, 1979]").require("to", "[1988, 2017]");
    let [from, to] = ["from", "to"].map(|key| section.checked(key, "[first, last] harvest year", years));
    if section.path("file", Holds::Table).is_some() {
        section.report_problem(
            "a scenario takes a `file` of warming, or the windows `from` and `to`; keep one, and name a model's daily \
             files under `weather`",
        );
    }
    let has_weather = section.has("weather");
    let weather = weather::read(&mut section.section("weather"), has_weather);
    if from.is_some() && from == to {
        section.report_problem("the windows `from` and `to` are the same, so nothing changes; correct one");
    }
    Some(ClimateChange { name, from: from?, to: to?, weather })
}

pub fn read_scenarios(section: &mut Section) -> (Vec<Scenario>, Vec<ClimateChange>) {
    let sections = section.sections();
    if sections.len() > limits::SCENARIOS {
        let limit = limits::SCENARIOS;
        section.report_problem(format_args!("there are more scenarios than the limit of {limit}; remove some"));
    }
    let mut files = Vec::new();
    let mut changes = Vec::new();
    for (name, mut section) in sections {
        if name.trim().is_empty() || name.contains(char::is_control) {
            section.report_problem("a scenario's name must be printable text; rename it");
        }
        if ["from", "to", "weather"].iter().any(|key| section.has(key)) {
            changes.extend(read_change(name, &mut section));
            continue;
        }
        files.push(Scenario {
            name,
            file: section.required_path("file", Holds::Table, "warming.csv"),
            variable: section.text("variable"),
            scale: section.number("scale", -100.0..=100.0).unwrap_or(1.0),
        });
    }
    (files, changes)
}
