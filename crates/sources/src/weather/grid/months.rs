//! Streams the grids' days into each place's months, a year at a time.

use cropcurve_base::{Error, Result, parallel, progress};
use cropcurve_exposure::season::Month;
use cropcurve_exposure::time_axis::DAY_SECONDS;
use cropcurve_exposure::variable::Variable;
use cropcurve_formats::table::ReadOptions;

use super::GridSettings;
use super::account::Notes;
use super::catalogue::Catalogue;
use super::days::DayReader;
use super::frames::Frames;
use super::month_sums::{FrameYear, MonthSums, Plan, Readers, place_notes, plans, standing_weather, sum_month};
use super::place_month::{Detail, PlaceMonth};
use crate::tally::WeatherCounts;

/// Months are worked on side by side while their cells come to fewer than this.
const CELLS_AT_ONCE: usize = 1 << 18;

/// A pass over the grids for some places.
pub struct Stream<'a> {
    pub catalogue: &'a Catalogue,
    pub frames: &'a Frames,
    pub settings: &'a GridSettings,
    pub read_options: &'a ReadOptions,
}

impl<'a> Stream<'a> {
    fn readers(&self) -> Result<Readers<'a>> {
        let mut readers = Readers::default();
        for frame in &self.frames.all {
            for &variable in &frame.variables {
                let reader = |timeline| {
                    DayReader::new(self.catalogue, variable, timeline, frame, self.settings, self.read_options)
                };
                readers[variable] = self.catalogue.timelines[variable].as_ref().map(reader).transpose()?;
            }
        }
        Ok(readers)
    }

    /// An error about the grids as a whole.
    fn error(&self, problem: impl std::fmt::Display) -> Error {
        Error::in_file(self.catalogue.series[0].path(), problem)
    }

    /// Closes the files that have no step from this `day` on.
    fn close_files_before(&self, day: i64) {
        for series in &self.catalogue.series {
            let stamps = &series.steps.stamps;
            if stamps.last().max(stamps.first()).is_none_or(|last| last / DAY_SECONDS < day) {
                series.layer.close();
            }
        }
    }

    /// Hands each place's `wanted` months to `take`, by year, place and month; and returns what became of the records.
    pub fn run(
        &self,
        wanted: &dyn Fn(Month) -> bool,
        detail: &Detail,
        take: &mut dyn FnMut(PlaceMonth<'a>) -> Result<()>,
    ) -> Result<WeatherCounts> {
        let readers = self.readers()?;
        let mut plans = plans(self.catalogue, &readers);
        let Some(span) = plans.first().zip(plans.last()).map(|(a, b)| format!("{} to {}", a.month, b.month)) else {
            return Err(
                self.error("has no complete day, even together with the other files; add the other hours of each day")
            );
        };
        plans.retain(|plan| wanted(plan.month));
        if plans.is_empty() {
            return Err(self
                .error(format!("has none of the months that are wanted: the files run from {span}; check the years")));
        }
        let frames = &self.frames.all;
        let cells: usize = frames.iter().map(|frame| frame.weights.cells.len()).sum();
        let bar = progress::bar("days", plans.iter().map(|plan| plan.days.len() as u64).sum());
        let mut notes = Notes::default();
        for year in plans.chunk_by(|a, b| a.month.year == b.month.year) {
            let mut by_frame: Vec<Vec<MonthSums>> = frames.iter().map(|_| Vec::new()).collect();
            for plans in year.chunks((CELLS_AT_ONCE / cells.max(1)).max(1)) {
                self.close_files_before(plans[0].days[0] - 1);
                for (months, frame) in by_frame.iter_mut().zip(frames) {
                    months.extend(parallel::each(plans, |plan| sum_month(&readers, frame, plan, detail))?);
                }
                bar.inc(plans.iter().map(|plan| plan.days.len() as u64).sum());
            }
            let by_frame: Vec<_> =
                frames.iter().zip(by_frame).map(|(frame, months)| FrameYear::new(frame, months)).collect();
            self.finish_year(year, &by_frame, &mut notes, take)?;
        }
        self.close_files_before(i64::MAX);
        if notes.rows == 0 {
            return Err(
                self.error("has no value in any cell that the shapes touch; check that they are of the same region")
            );
        }
        let counts = notes.account(&readers.values().flatten().collect::<Vec<_>>(), self.read_options);
        Ok([counts, self.frames.counts.clone()].concat())
    }

    fn finish_year(
        &self,
        plans: &[Plan],
        frames: &[FrameYear],
        notes: &mut Notes<'a>,
        take: &mut dyn FnMut(PlaceMonth<'a>) -> Result<()>,
    ) -> Result<()> {
        notes.days += plans.iter().map(|plan| plan.days.len() as u64).sum::<u64>();
        notes.swapped += frames.iter().flat_map(|year| &year.months).map(|month| month.swapped).sum::<u64>();
        for (index, code) in self.frames.codes().enumerate() {
            let of_place = place_notes(frames, index);
            notes.add_year(code, of_place);
            if of_place.most_cells == 0 {
                continue;
            }
            for (number, plan) in plans.iter().enumerate() {
                let (stretches, means) = standing_weather(frames, number, index);
                let row = PlaceMonth {
                    code,
                    month: plan.month,
                    month_days: self.catalogue.calendar.month_length(plan.month),
                    stretches,
                    means,
                    weather_coverage: of_place.least_coverage,
                    cropland_coverage: self.frames.cropland_coverage.get(index).copied(),
                };
                notes.rows += 1;
                notes.rows_with_gaps += u64::from(
                    Variable::DAILY.into_iter().any(|variable| plan.has[variable] && row.value(variable).is_none()),
                );
                take(row)?;
            }
        }
        Ok(())
    }
}
