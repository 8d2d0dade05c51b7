//! A crop's sample after the controls: what every question about it starts from.

use cropcurve_exposure::place::Nouns;
use cropcurve_exposure::season::Month;
use cropcurve_exposure::{TemperatureGrid, Totals};
use cropcurve_fpls::estimate::cross_validation::Fold;

use crate::config::StudyConfig;
use crate::controls::cells::Cells;
use crate::controls::{Controls, Residuals, partial_out};
use crate::error::Result;
use crate::panel::{Panel, Row};

pub struct Sample<'a> {
    pub config: &'a StudyConfig,
    pub panel: &'a Panel,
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
    let has_leap_day = |row: &Row| usize::from(Month { year: row.year, month: 2 }.length() == 29);
    let mut longest = [0.0f64; 2];
    for row in rows {
        longest[has_leap_day(row)] = longest[has_leap_day(row)].max(row.weather.totals.days_from(0));
    }
    rows.iter().map(|row| longest[has_leap_day(row)] - row.weather.totals.days_from(0)).sum::<f64>() / rows.len() as f64
}

fn mean_season(panel: &Panel) -> Result<TemperatureGrid> {
    let (rows, mut totals) = (panel.rows()?, Totals::ZERO);
    rows.iter().for_each(|row| totals.add(&row.weather.totals));
    let frost = if panel.about.records_frost {
        (totals.times[0] - totals.days_from(0)) / rows.len() as f64
    } else {
        unrecorded_frost(&rows)
    };
    Ok(TemperatureGrid::new(totals.bins().map(|days| days / rows.len() as f64), frost))
}

impl<'a> Sample<'a> {
    /// `panel` has only the rows that `config` uses.
    pub fn new(config: &'a StudyConfig, panel: &'a Panel) -> Result<Self> {
        panel.check_rows()?;
        let (controls, residuals) = partial_out(panel, &config.controls)?;
        let cells = Cells::new(residuals.data.view(), &residuals);
        Ok(Self { config, panel, controls, folds: cells.folds(), cells, residuals, grid: mean_season(panel)? })
    }

    pub fn nouns(&self) -> &Nouns {
        &self.panel.about.places.nouns
    }

    pub fn level(&self) -> f64 {
        self.config.inference.level
    }
}
