//! What `check --deep` prints: how each file was understood, and the panels that they make.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use cropcurve_base::Result;
use cropcurve_base::message::shortlist;
use cropcurve_page::words::count;

use crate::config::StudyConfig;
use crate::panel::Panels;

/// Files of one folder that are described; a source may have thousands alike.
const MOST_IN_A_FOLDER: usize = 24;

fn block(title: &str, lines: impl IntoIterator<Item = String>) -> String {
    let tame = |line: &str| line.replace(char::is_control, " ");
    lines.into_iter().fold(tame(title) + "\n", |text, line| format!("{text}  {}\n", tame(&line)))
}

/// The `accounts` of those of the `inputs` that have one, and the names of the rest.
pub fn files(accounts: &BTreeMap<PathBuf, Vec<String>>, inputs: &[PathBuf], data: &Path) -> String {
    let name = |path: &Path| path.strip_prefix(data).unwrap_or(path).display().to_string();
    let mut text = String::new();
    let mut in_folder = BTreeMap::new();
    let mut others: Vec<_> = inputs.iter().filter(|path| !accounts.contains_key(*path)).collect();
    for (path, lines) in accounts {
        let folder = path.strip_prefix(data).unwrap_or(path).parent().and_then(|parent| parent.iter().next());
        if *in_folder.entry(folder).and_modify(|seen| *seen += 1).or_insert(1) > MOST_IN_A_FOLDER {
            others.push(path);
        } else {
            text += &block(&name(path), lines.iter().cloned());
        }
    }
    if !others.is_empty() {
        text += &block("Other inputs", [shortlist(others.iter().map(|path| name(path)))]);
    }
    text
}

pub fn panels(config: &StudyConfig, panels: &Panels) -> Result<String> {
    let mut text = String::new();
    let weather = panels.weather_counts();
    if !weather.is_empty() {
        text += &block("Weather", weather.iter().map(|(what, rows)| format!("{what}: {}", count(*rows as usize))));
    }
    for (crop, panel) in config.crops.iter().zip(panels.of_study()) {
        let rows = panel.rows()?;
        let metadata = &panel.metadata;
        let years: BTreeSet<i32> = rows.iter().map(|row| row.year).collect();
        let units: BTreeSet<u32> = rows.iter().map(|row| row.unit).collect();
        let groups: BTreeSet<u32> = units.iter().map(|&unit| metadata.places.group(unit)).collect();
        let nouns = &metadata.places.nouns;
        let mut lines = vec![format!(
            "places: {} by {}, {} by {}{}",
            count(units.len()),
            nouns.unit,
            count(groups.len()),
            nouns.group,
            if metadata.is_fips { "; the codes are read as FIPS codes" } else { "" }
        )];
        lines.extend(years.first().zip(years.last()).map(|(first, last)| format!("years: {first} to {last}")));
        lines.extend(
            metadata.tally.iter().map(|(reason, rows)| format!("rows, {}: {}", reason.label(), count(rows as usize))),
        );
        if !metadata.unmatched.is_empty() {
            lines.push(format!("joined to nothing: {}", shortlist(metadata.unmatched.iter().map(|place| &place.code))));
        }
        text +=
            &block(&format!("Panel of {}{}", crop.name, if metadata.synthetic { " (synthetic)" } else { "" }), lines);
    }
    Ok(text)
}
