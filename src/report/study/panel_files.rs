//! What `cropcurve panel` writes: each crop's panel, in the layout that a study can read back.

use super::data_tables;
use crate::config::StudyConfig;
use crate::exposure::totals::{THRESHOLDS, time_column};
use crate::output::Artifact;
use crate::panel::{Panel, Panels, Row};
use crate::report::data_table::{self, cells};
use crate::report::words::{count, file_stems};

fn paths(config: &StudyConfig) -> impl Iterator<Item = String> {
    file_stems(config.crops.iter().map(|crop| crop.name.as_str())).into_iter().map(|stem| format!("panel/{stem}.csv"))
}

fn panel_file(path: String, panel: &Panel) -> Artifact<'_> {
    Artifact::new(path, |file| {
        let times: Vec<String> = (0..THRESHOLDS).map(time_column).collect();
        let columns = ["fips", "year", "area", "yield", "prec"].into_iter().chain(times.iter().map(String::as_str));
        let row = |Row { harvest, weather }: &Row| {
            let mut row = cells![harvest.fips, harvest.year, harvest.area, harvest.crop_yield, weather.precipitation];
            row.extend(weather.times.map(Into::into));
            row
        };
        data_table::write(file, columns, panel.rows.iter().map(row), panel.synthetic)
    })
}

pub fn panel_files<'a>(config: &StudyConfig, panels: &'a Panels) -> Vec<Artifact<'a>> {
    let tallies = config.crops.iter().zip(&panels.crops).map(|(crop, panel)| (crop.name.as_str(), &panel.tally));
    let accounts = [data_tables::sample(tallies), data_tables::weather(&panels.weather)]
        .map(|table| table.artifact(panels.synthetic()));
    paths(config).zip(&panels.crops).map(|(path, panel)| panel_file(path, panel)).chain(accounts).collect()
}

/// A line for each crop, for a terminal.
pub fn panel_summary(config: &StudyConfig, panels: &Panels) -> String {
    let line = |(path, panel): (String, &Panel)| {
        format!("{path}: {} {}county-years\n", count(panel.rows.len()), if panel.synthetic { "synthetic " } else { "" })
    };
    paths(config).zip(&panels.crops).map(line).collect()
}
