//! The rows of a panel that a specification uses.

use cropcurve_base::Result;
use cropcurve_sources::tally::Reason;

use super::frame::Columns;
use super::rows::{Panel, mean_hot_days, rows_by_place};
use crate::config::{StudyConfig, Third, Weights};

impl Panel {
    /// The panel less the rows that `config` leaves out or cannot use, each counted.
    pub fn sample(&self, config: &StudyConfig) -> Result<Self> {
        let mut panel = self.clone();
        let years = Columns::of(&panel.frame, &[])?.years;
        let keep: Vec<_> = years.iter().map(|year| !config.sample.without_years.contains(year)).collect();
        panel.retain(Reason::YearLeftOut, &keep)?;
        if config.controls.weights == Weights::Area {
            let areas = Columns::of(&panel.frame, &[])?.areas;
            let keep: Vec<_> = areas.iter().map(|area| area.is_some_and(|area| area > 0.0)).collect();
            panel.retain(Reason::NoArea, &keep)?;
        }
        for name in &config.controls.covariates {
            let keep: Vec<_> = panel.covariate(name)?.iter().map(Option::is_some).collect();
            panel.retain(Reason::NoCovariate, &keep)?;
        }
        if config.sample.third != Third::All {
            let keep = panel.in_third(config.sample.third as usize)?;
            panel.retain(Reason::OtherThird, &keep)?;
        }
        Ok(panel)
    }

    /// Whether each row's place is in this third by mean heat, from 0. Ties go by code.
    fn in_third(&self, third: usize) -> Result<Vec<bool>> {
        let rows = self.rows()?;
        let places = rows_by_place(&rows);
        let mut ranked: Vec<(f64, u32)> = places.map(|rows| (mean_hot_days(rows), rows[0].unit)).collect();
        ranked.sort_by(|(heat, _), (other, _)| heat.total_cmp(other));
        let mut is_inside = vec![false; self.metadata.places.codes().len()];
        for (rank, (_, unit)) in ranked.iter().enumerate() {
            is_inside[*unit as usize] = 3 * rank / ranked.len() == third;
        }
        Ok(rows.iter().map(|row| is_inside[row.unit as usize]).collect())
    }
}
