//! Least squares on every phase's curves and on the polynomial of precipitation, after the other controls.

use std::ops::Range;

use cropcurve_base::{Result, parallel};
use cropcurve_exposure::design::{Block, Design};
use cropcurve_exposure::season::Phase;
use cropcurve_exposure::variable::Binned;
use cropcurve_exposure::weather::SeasonWeather;
use cropcurve_fpls::estimate::least_squares::BasisFit;
use cropcurve_fpls::estimate::leave_out::Linear;
use ndarray::{Array1, Array2};

use super::basis;
use crate::controls::cells::Cells;
use crate::panel::Row;
use crate::study::effects::other_weather::{self, Case, Effect, OtherWeather};
use crate::study::fit::sample::Sample;
use crate::study::fit::spread::Spread;

/// The rows' days are summed in pieces of this size, so that the sums are the same on any number of threads.
const ROWS_AT_ONCE: usize = 4096;

/// One of the model's curves.
pub struct Term {
    pub variable: Binned,
    /// From 0.
    pub phase: usize,
    /// The sample's mean days in each bin.
    pub mean_days: Array1<f64>,
    /// Its coefficients' place among the model's.
    pub columns: Range<usize>,
}

/// The columns that the model takes from a season's weather: those of the curves, and then those of precipitation.
pub struct Model<'a> {
    pub sample: &'a Sample<'a>,
    /// Temperature in each phase, and then any moisture in each.
    pub terms: Vec<Term>,
    pub design: Design,
}

pub struct JointFit {
    pub coefficients: Array1<f64>,
    pub spread: Spread,
}

/// The mean days of some `rows` in each bin of a `variable` during a `phase`, as they were or under the warming.
pub fn mean_days(rows: &[Row], variable: Binned, phase: usize, is_warmed: bool) -> Array1<f64> {
    let sums = parallel::map(rows.chunks(ROWS_AT_ONCE), |rows| {
        let mut sums = vec![0.0; variable.bins()];
        let mut days = sums.clone();
        for row in rows {
            row.weather.phases[phase].days_by_bin(variable, is_warmed, &mut days);
            sums.iter_mut().zip(&days).for_each(|(sum, days)| *sum += days);
        }
        Array1::from(sums)
    });
    sums.iter().fold(Array1::zeros(variable.bins()), |total, sums| total + sums) / rows.len() as f64
}

impl<'a> Model<'a> {
    /// The `sample`'s weather has its phases.
    pub fn new(sample: &'a Sample<'a>) -> Self {
        let moisture = sample.config.moisture.map(|_| Binned::Moisture);
        let mut terms: Vec<Term> = Vec::new();
        let mut blocks = Vec::new();
        for variable in std::iter::once(Binned::TemperatureWithFrost).chain(moisture) {
            for phase in 0..sample.rows[0].weather.phases.len() {
                let mean_days = mean_days(&sample.rows, variable, phase, false);
                let basis = basis::hinges(variable, &mean_days);
                let first = terms.last().map_or(0, |last| last.columns.end);
                terms.push(Term { variable, phase, mean_days, columns: first..first + basis.ncols() });
                blocks.push(Block { variable, phase: Phase::Growth(phase), basis: Some(basis) });
            }
        }
        Self { sample, terms, design: Design::new(blocks) }
    }

    pub fn width(&self) -> usize {
        self.design.width() + self.sample.controls.rain.width()
    }

    /// Writes one season's columns into the start of `row`.
    pub fn fill(&self, weather: &SeasonWeather, row: &mut [f64]) {
        self.design.fill(weather, row);
        for (index, column) in row[self.design.width()..self.width()].iter_mut().enumerate() {
            *column = self.sample.controls.rain.value(weather, index);
        }
    }

    /// What the other controls leave of its columns, and then of log yield.
    pub fn residuals(&self) -> Result<Array2<f64>> {
        let Sample { controls, panel, config, .. } = self.sample;
        let projection = controls.without_rain(panel, &config.controls)?;
        Ok(projection.residuals(self.width() + 1, &|index, values| {
            self.fill(controls.rows[index].weather, values);
            values[self.width()] = controls.rows[index].log_yield();
        }))
    }

    /// Fits it to the sums of its residuals.
    pub fn fit(&self, cells: &Cells) -> Result<JointFit> {
        let identity = Array2::eye(self.width());
        let jackknife = cells.jackknife(Linear::OnBasis(&identity), self.sample.trends())?;
        Ok(JointFit {
            coefficients: BasisFit::new(&cells.moments(), identity.view()).coefficients,
            spread: jackknife.map_or(Spread::Unknown, Spread::Jackknife),
        })
    }

    /// Each fold's squared error, under the fit to the others.
    pub fn held_out_errors(&self, cells: &Cells) -> Array1<f64> {
        let identity = Array2::eye(self.width());
        cells
            .folds()
            .iter()
            .map(|fold| fold.error(&BasisFit::new(&fold.training, identity.view()).coefficients))
            .collect()
    }

    /// The effect of the warming under a `fit`, through each of some sets of variables. Rain stays as it was.
    pub fn warming(&self, fit: &JointFit, through: &[&[Binned]]) -> Vec<Effect> {
        let change_in_days = |weather: &SeasonWeather, block: &Block, change: &mut [f64]| {
            let Phase::Growth(phase) = block.phase else { return };
            let mut actual = [0.0; Binned::MOST_BINS];
            weather.phases[phase].days_by_bin(block.variable, false, &mut actual[..change.len()]);
            weather.phases[phase].days_by_bin(block.variable, true, change);
            change.iter_mut().zip(actual).for_each(|(change, actual)| *change -= actual);
        };
        let width = self.design.width();
        let weather = OtherWeather {
            width,
            describe: &|row, columns| {
                self.design.fill_from(|block, days| change_in_days(row.weather, block, days), columns)
            },
        };
        let case = |variables: &&[Binned]| {
            let mut to_design = Array2::zeros((self.width(), width));
            for column in self
                .terms
                .iter()
                .filter(|term| variables.contains(&term.variable))
                .flat_map(|term| term.columns.clone())
            {
                to_design[[column, column]] = 1.0;
            }
            Case {
                coefficients: &fit.coefficients,
                spread: &fit.spread,
                to_design,
                to_thin_bins: Array2::zeros((0, width)),
            }
        };
        other_weather::effects(&self.sample.rows, &weather, &through.iter().map(case).collect::<Vec<_>>())
    }
}
