//! What `cropcurve panel` writes: each crop's panel, in the layout that a study can read back.

use std::io;

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::Monthly;

use super::data_table::{self, Cell};
use super::parquet;
use super::study::sample;
use super::words::{count, file_stems};
use crate::config::StudyConfig;
use crate::error::Result;
use crate::output::Artifact;
use crate::panel::{Panel, Panels, Row};
use crate::sources::fips;
use crate::sources::ready_panel::monthly_column;
use crate::sources::synthetic::MARK;
use crate::sources::table::Field;
use crate::sources::table::columns::OWN_UNIT;
use crate::sources::table::layout::key;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Format {
    Csv,
    Parquet,
}

type Column<'a> = (String, Box<dyn Fn(&Row) -> Cell + 'a>);

fn columns<'a>(config: &StudyConfig, panel: &'a Panel) -> Result<Vec<Column<'a>>> {
    let (about, places, mut columns) = (&panel.about, &panel.about.places, Vec::<Column>::new());
    let mut add = |name: &str, value: Box<dyn Fn(&Row) -> Cell + 'a>| {
        if columns.iter().all(|(known, _)| key(known) != key(name)) {
            columns.push((name.to_owned(), value));
        }
    };
    let unit = |row: &Row| match places.code(row.unit) {
        code if about.is_fips => fips::number(code).into(),
        code => Cell::from(code.to_string()),
    };
    let group = |row: &Row| Cell::from(places.group_code(row.unit).to_string());
    let usual = |field: Field| field.usual_names()[0];
    // The user's own names serve the same config, and the usual ones serve any.
    let own = |field| config.columns.own(field);
    add(
        own(Field::Unit).filter(|_| !about.is_fips).unwrap_or(if about.is_fips {
            usual(Field::Unit)
        } else {
            OWN_UNIT
        }),
        Box::new(unit),
    );
    own(Field::Group).into_iter().for_each(|name| add(name, Box::new(group)));
    add(usual(Field::Year), Box::new(|row| row.year.into()));
    add(usual(Field::Area), Box::new(|row| row.area.into()));
    add(usual(Field::Yield), Box::new(|row| row.crop_yield.into()));
    add(usual(Field::Prec), Box::new(|row| row.weather.totals.precipitation.into()));
    let first = if about.records_frost { 0 } else { TemperatureGrid::BELOW_ZERO };
    for (index, name) in TemperatureGrid::time_columns().enumerate().skip(first) {
        add(&name, Box::new(move |row| row.weather.totals.times[index].into()));
    }
    if config.specifications().any(|config| config.monthly() != Monthly::Nothing) {
        for (index, &month) in about.months.iter().enumerate() {
            add(
                &monthly_column(month),
                Box::new(move |row| row.weather.monthly_precipitation.get(index).copied().into()),
            );
        }
    }
    for name in &about.covariates {
        let values = panel.covariate(name)?;
        add(name, Box::new(move |row| values[row.index as usize].into()));
    }
    if config.places.file.is_none() && config.needs_centroids() {
        add(Field::Lat.key(), Box::new(|row| about.centroids[row.unit as usize].map(|point| point.latitude).into()));
        add(Field::Lon.key(), Box::new(|row| about.centroids[row.unit as usize].map(|point| point.longitude).into()));
    }
    if !about.is_fips {
        add(OWN_UNIT, Box::new(unit));
        if places.nouns.group != places.nouns.unit {
            add(usual(Field::Group), Box::new(group));
        }
    }
    if about.synthetic {
        add(MARK.0, Box::new(|_| MARK.1.into()));
    }
    Ok(columns)
}

fn write(file: &mut dyn io::Write, config: &StudyConfig, panel: &Panel, format: Format) -> io::Result<()> {
    let (names, values): (Vec<_>, Vec<_>) = columns(config, panel).map_err(io::Error::other)?.into_iter().unzip();
    let rows = panel.rows().map_err(io::Error::other)?;
    let rows = rows.iter().map(|row| values.iter().map(|value| value(row)).collect());
    match format {
        Format::Csv => data_table::write(file, names.iter().map(String::as_str), rows, false),
        Format::Parquet => parquet::write(file, &names, rows),
    }
}

fn paths(config: &StudyConfig, format: Format) -> impl Iterator<Item = String> {
    let ending = format!("{format:?}").to_lowercase();
    file_stems(config.crops.iter().map(|crop| crop.name.as_str()))
        .into_iter()
        .map(move |stem| format!("panel/{stem}.{ending}"))
}

/// The panels and their accounts. `beside_report` leaves the accounts' usual names to that report.
pub fn files<'a>(
    config: &'a StudyConfig,
    panels: &'a Panels,
    format: Format,
    beside_report: bool,
) -> Vec<Artifact<'a>> {
    let tallies =
        config.crops.iter().zip(panels.of_study()).map(|(crop, panel)| (crop.name.as_str(), &panel.about.tally));
    let usual = sample::tables(tallies, &panels.weather_counts());
    let own = usual.clone().into_iter().zip(["panel_sample", "panel_weather"]).map(|(table, name)| table.named(name));
    let accounts =
        own.chain(usual.into_iter().filter(|_| !beside_report)).map(|table| table.artifact(panels.synthetic()));
    let file = |(path, panel)| Artifact::new(path, move |file| write(file, config, panel, format));
    paths(config, format).zip(panels.of_study()).map(file).chain(accounts).collect()
}

/// A line for each crop, for a terminal.
pub fn summary(config: &StudyConfig, panels: &Panels, format: Format) -> String {
    let line = |(path, panel): (String, &Panel)| {
        let synthetic = if panel.about.synthetic { "synthetic " } else { "" };
        format!("{path}: {} {synthetic}{}-years\n", count(panel.height()), panel.about.places.nouns.unit)
    };
    paths(config, format).zip(panels.of_study()).map(line).collect()
}
