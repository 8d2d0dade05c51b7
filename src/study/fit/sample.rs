//! A crop's sample after the controls: what every question about it starts from.

use cropcurve_base::Result;
use cropcurve_exposure::place::Nouns;
use cropcurve_exposure::season::is_leap_year;
use cropcurve_exposure::{TemperatureGrid, Totals};
use cropcurve_fpls::estimate::cross_validation::Fold;
use cropcurve_fpls::inference::two_way::Trends;

use crate::config::StudyConfig;
use crate::controls::cells::Cells;
use crate::controls::{Controls, Residuals, partial_out};
use crate::panel::{Panel, Row};

pub struct Sample<'a> {
    pub config: &'a StudyConfig,
    pub panel: &'a Panel,
    /// The panel's rows, in order of place and then year. The controls have them by year.
    pub rows: Vec<Row<'a>>,
    pub controls: Controls<'a>,
    pub residuals: Residuals,
    pub cells: Cells,
    pub folds: Vec<Fold>,
    /// All the bins, with the mean season's days in each.
    pub grid: TemperatureGrid,
}

/// For a panel that does not record frost: the mean of what each season lacks of the longest one's time from
/// 0 °C up. Seasons with a leap day are compared among themselves.
fn unrecorded_frost(rows: &[Row]) -> f64 {
    let kind = |row: &Row| usize::from(is_leap_year(row.year));
    let thawed = |row: &Row| row.weather.totals.days_from(0);
    let mut longest = [0.0f64; 2];
    for row in rows {
        longest[kind(row)] = longest[kind(row)].max(thawed(row));
    }
    rows.iter().map(|row| longest[kind(row)] - thawed(row)).sum::<f64>() / rows.len() as f64
}

fn mean_season(rows: &[Row], records_frost: bool) -> TemperatureGrid {
    let mut totals = Totals::ZERO;
    for row in rows {
        totals.add(&row.weather.totals);
    }
    let count = rows.len() as f64;
    let frost = if records_frost { (totals.times[0] - totals.days_from(0)) / count } else { unrecorded_frost(rows) };
    TemperatureGrid::new(totals.bins().map(|days| days / count), frost)
}

impl<'a> Sample<'a> {
    /// `panel` has only the rows that `config` uses.
    pub fn new(config: &'a StudyConfig, panel: &'a Panel) -> Result<Self> {
        panel.check_rows()?;
        let rows = panel.rows()?;
        let (controls, residuals) = partial_out(panel, &rows, &config.controls)?;
        let cells = Cells::new(residuals.data.clone(), &residuals);
        let grid = mean_season(&rows, panel.metadata.records_frost);
        Ok(Self { config, panel, rows, controls, folds: cells.folds(), cells, residuals, grid })
    }

    pub fn nouns(&self) -> &Nouns {
        &self.panel.metadata.places.nouns
    }

    pub fn level(&self) -> f64 {
        self.config.inference.level
    }

    /// What the controls took from each group's years, which the jackknife must allow for.
    pub fn trends(&self) -> Trends {
        Trends { parameters: 1 + self.config.controls.trend, years: self.cells.years.len() }
    }
}
