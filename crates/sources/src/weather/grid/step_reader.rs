//! The wanted cells' values at the steps of one variable, in °C or mm.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use cropcurve_base::message::{excerpt, file_name};
use cropcurve_base::{Error, Result};
use cropcurve_exposure::units::Unit;
use cropcurve_formats::raster::window::{StoredGrid, Window};
use cropcurve_formats::table::ReadOptions;
use cropcurve_formats::table::number::{is_missing_code, is_nines};

use super::catalogue::series::Series;
use super::catalogue::timeline::Timeline;
use super::catalogue::variables::likely_unit;
use super::frames::Frame;

/// No weather is this large in any unit. Climate models mark a gap with 1e20, and GDAL with 3.4e38.
const HUGE_MARKER: f64 = 1e19;

/// How one series is read.
struct Reading {
    /// Its index among the windows.
    window: usize,
    unit: Unit,
}

pub struct StepReader<'a> {
    all: &'a [Series],
    pub frame: &'a Frame,
    /// One for each way in which the files hold the frame's cells.
    windows: Vec<(&'a Arc<StoredGrid>, Window)>,
    /// By the series's number.
    readings: BTreeMap<u32, Reading>,
    /// The first number that was read as a gap though its file does not say so, and that file's series.
    pub undeclared_marker: OnceLock<(f32, &'a Series)>,
}

impl<'a> StepReader<'a> {
    /// For the series of a `timeline`, among `all`, on a `frame`.
    pub fn new(all: &'a [Series], timeline: &Timeline, frame: &'a Frame, read_options: &ReadOptions) -> Result<Self> {
        let mut reader =
            Self { all, frame, windows: Vec::new(), readings: BTreeMap::new(), undeclared_marker: OnceLock::new() };
        let mut likely_units: BTreeMap<&str, Unit> = BTreeMap::new();
        for steps in timeline.steps.chunk_by(|a, b| a.series == b.series) {
            let series = &all[steps[0].series as usize];
            let window = reader.window_for(series)?;
            let unit = match series.unit.or_else(|| likely_units.get(series.name()).copied()) {
                Some(unit) => unit,
                None => reader.find_unit(series, window, read_options)?,
            };
            if series.unit.is_none() {
                likely_units.insert(series.name(), unit);
            }
            reader.readings.insert(steps[0].series, Reading { window, unit });
        }
        Ok(reader)
    }

    fn window_for(&mut self, series: &'a Series) -> Result<usize> {
        let cells = &series.layer.cells;
        if let Some(known) = self.windows.iter().position(|(other, _)| Arc::ptr_eq(other, cells)) {
            return Ok(known);
        }
        let window = Window::new(cells, &self.frame.grid, &self.frame.weights.cells);
        self.windows.push((cells, window.ok_or_else(|| Error::internal("a cell is off its own grid"))?));
        Ok(self.windows.len() - 1)
    }

    /// The unit of a `series` that states none.
    fn find_unit(&self, series: &Series, window: usize, read_options: &ReadOptions) -> Result<Unit> {
        let mut numbers = Vec::new();
        series.layer.read(&self.windows[window].1, 0..1, [1.0, 0.0], &mut |read| numbers = read)?;
        let is_climate_model = self.all.iter().any(|other| other.name().starts_with("tas"));
        let (unit, spelled) = likely_unit(series.name(), series.quantity.dimension(), &numbers, is_climate_model);
        // PRISM publishes in °C and mm alone.
        if !file_name(series.path()).to_lowercase().starts_with("prism") {
            let cure = "if it has another, state that, as with `gdal_edit.py -units`";
            read_options.warn(
                series.path(),
                format_args!("states no unit for {}, which is read in {spelled}; {cure}", excerpt(series.name())),
            );
        }
        Ok(unit)
    }

    /// The unit of the series with this `number`.
    pub fn unit(&self, number: u32) -> Unit {
        self.readings[&number].unit
    }

    /// Turns into gaps those `values` of a `series` that are a usual code for a missing value, as tables have them.
    fn drop_codes(&self, series: &'a Series, unit: Unit, values: &mut [f64]) {
        let (low, high) = series.quantity.dimension().free_of_codes().into_inner();
        // The first pass has no branch, so that it is quick on the many steps that hold no such value.
        if !values.iter().fold(false, |found, &value| found | (value < low) | (value > high)) {
            return;
        }
        for value in values.iter_mut().filter(|value| **value < low || **value > high) {
            let number = (*value - unit.offset()) / unit.scale();
            if is_nines(number) || is_missing_code(number) || number.abs() >= HUGE_MARKER {
                self.undeclared_marker.get_or_init(|| (number as f32, series));
                *value = f64::NAN;
            }
        }
    }

    /// Hands the values at each of some `steps` of the series with this `number` to `take`, in order.
    pub fn read(&self, number: u32, steps: Range<usize>, take: &mut dyn FnMut(Vec<f64>)) -> Result<()> {
        let series = &self.all[number as usize];
        let Reading { window, unit } = self.readings[&number];
        series.layer.read(&self.windows[window].1, steps, [unit.scale(), unit.offset()], &mut |mut values| {
            self.drop_codes(series, unit, &mut values);
            take(values);
        })
    }
}
