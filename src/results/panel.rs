//! What `cropcurve panel` writes: each crop's panel, in the layout that a study can read back.

use std::io;

use cropcurve_base::{Error, Result};
use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::Monthly;
use cropcurve_formats::table::Field;
use cropcurve_formats::table::names::key;
use cropcurve_formats::write::csv::{self, Cell};
use cropcurve_formats::write::folder::Artifact;
use cropcurve_formats::write::{SYNTHETIC, SYNTHETIC_COLUMN, parquet};
use cropcurve_page::words::{count, file_stems};
use cropcurve_sources::fields::{self, OWN_UNIT};
use cropcurve_sources::places::fips;
use cropcurve_sources::weather::ready_panel::monthly_column;
use polars_core::frame::DataFrame;

use super::columns::Kind;
use super::frame;
use super::study::sample;
use crate::config::StudyConfig;
use crate::panel::{Panel, Panels, Row};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Format {
    Csv,
    Parquet,
}

type Column<'a> = (String, Box<dyn Fn(&Row) -> Cell + 'a>);

/// The columns of the `panel` of the study's crop number `crop`.
fn columns<'a>(config: &StudyConfig, crop: usize, panel: &'a Panel) -> Result<Vec<Column<'a>>> {
    let metadata = &panel.metadata;
    let places = &metadata.places;
    let mut columns: Vec<Column> = Vec::new();
    let mut add = |name: &str, value: Box<dyn Fn(&Row) -> Cell + 'a>| {
        if columns.iter().all(|(known, _)| key(known) != key(name)) {
            columns.push((name.to_owned(), value));
        }
    };
    let unit = |row: &Row| match places.code(row.unit) {
        code if metadata.is_fips => fips::number(code).into(),
        code => Cell::from(code.to_string()),
    };
    let group = |row: &Row| Cell::from(places.group_code(row.unit).to_string());
    let usual = |field: Field| field.usual_names[0];
    // The user's own names serve the same config, and the usual ones serve any.
    let names = config.columns_of(crop);
    // FAOSTAT calls its places `Area`, and that name cannot serve them beside the panel's own `area`.
    let is_free = |name: &str| {
        [fields::YEAR, fields::AREA, fields::YIELD, fields::PREC].iter().all(|&field| key(usual(field)) != key(name))
    };
    let unit_name = match names.all_own(fields::UNIT) {
        _ if metadata.is_fips => usual(fields::UNIT),
        [name] if is_free(name) => name,
        _ => OWN_UNIT,
    };
    add(unit_name, Box::new(unit));
    if let Some(name) = names.own(fields::GROUP) {
        add(name, Box::new(group));
    }
    add(usual(fields::YEAR), Box::new(|row| row.year.into()));
    add(usual(fields::AREA), Box::new(|row| row.area.into()));
    add(usual(fields::YIELD), Box::new(|row| row.crop_yield.into()));
    add(usual(fields::PREC), Box::new(|row| row.weather.totals.precipitation.into()));
    let first = if metadata.records_frost { 0 } else { TemperatureGrid::BELOW_ZERO };
    for (index, name) in TemperatureGrid::time_columns().enumerate().skip(first) {
        add(&name, Box::new(move |row| row.weather.totals.times[index].into()));
    }
    if config.specifications().any(|config| config.monthly() != Monthly::Nothing) {
        for (index, &month) in metadata.months.iter().enumerate() {
            add(
                &monthly_column(month),
                Box::new(move |row| row.weather.monthly_precipitation.get(index).copied().into()),
            );
        }
    }
    for name in &metadata.covariates {
        let values = panel.covariate(name)?;
        add(name, Box::new(move |row| values[row.index as usize].into()));
    }
    if config.places.file.is_none() && config.needs_centroids() {
        add(fields::LAT.key, Box::new(|row| metadata.centroids[row.unit as usize].map(|point| point.latitude).into()));
        add(fields::LON.key, Box::new(|row| metadata.centroids[row.unit as usize].map(|point| point.longitude).into()));
    }
    if !metadata.is_fips {
        add(OWN_UNIT, Box::new(unit));
        if places.nouns.group != places.nouns.unit {
            add(usual(fields::GROUP), Box::new(group));
        }
    }
    if metadata.synthetic {
        add(SYNTHETIC_COLUMN, Box::new(|_| SYNTHETIC.into()));
    }
    Ok(columns)
}

fn write(file: &mut dyn io::Write, config: &StudyConfig, crop: usize, panel: &Panel, format: Format) -> io::Result<()> {
    let (names, values): (Vec<_>, Vec<_>) = columns(config, crop, panel).map_err(io::Error::other)?.into_iter().unzip();
    let rows = panel.rows().map_err(io::Error::other)?;
    let mut rows = rows.iter().map(|row| values.iter().map(|value| value(row)).collect());
    match format {
        Format::Csv => csv::write(file, names.iter().map(String::as_str), rows, false),
        Format::Parquet => parquet::write(file, &names, &mut rows),
    }
}

/// What each crop's file holds, by the crop's name.
pub fn frames(config: &StudyConfig, panels: &Panels) -> Result<Vec<(String, DataFrame)>> {
    let mut frames = Vec::new();
    for (crop, panel) in panels.of_study().into_iter().enumerate() {
        let rows = panel.rows()?;
        let typed = |(name, value): Column| {
            let cells: Vec<Cell> = rows.iter().map(value).collect();
            // Only a real number can be missing.
            let kind = match cells.first() {
                Some(Cell::Text(_)) => Kind::Text,
                Some(Cell::Whole(_)) => Kind::Whole,
                _ => Kind::Real,
            };
            frame::column(&name, kind, cells)
        };
        let columns = columns(config, crop, panel)?.into_iter().map(typed).collect();
        frames.push((config.crops[crop].name.clone(), DataFrame::new(rows.len(), columns).map_err(Error::internal)?));
    }
    Ok(frames)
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
) -> Result<Vec<Artifact<'a>>> {
    let tallies = panels.of_study().into_iter().map(|panel| &panel.metadata.tally);
    let accounts = sample::tabulate(config, tallies, panels)?;
    let file = |(crop, (path, panel))| Artifact::new(path, move |file| write(file, config, crop, panel, format));
    let mut files: Vec<_> = paths(config, format).zip(panels.of_study()).enumerate().map(file).collect();
    files.extend(accounts.files("panel_"));
    if !beside_report {
        files.extend(accounts.files(""));
    }
    Ok(files)
}

/// A line for each crop, for a terminal.
pub fn summary(config: &StudyConfig, panels: &Panels, format: Format) -> String {
    let line = |(path, panel): (String, &Panel)| {
        let synthetic = if panel.metadata.synthetic { "synthetic " } else { "" };
        format!("{path}: {} {synthetic}{}-years\n", count(panel.height()), panel.metadata.places.nouns.unit)
    };
    paths(config, format).zip(panels.of_study()).map(line).collect()
}
