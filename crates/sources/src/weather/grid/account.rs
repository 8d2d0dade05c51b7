//! What a pass over the grids met on its way, as warnings and counts.

use std::collections::BTreeMap;

use cropcurve_base::message::shortlist;
use cropcurve_exposure::place::Code;
use cropcurve_formats::table::ReadOptions;

use super::days::DayReader;
use super::frames::poorly_covered;
use crate::tally::WeatherCounts;

/// What the years have shown of one place.
#[derive(Clone, Copy)]
pub struct PlaceNotes {
    /// The least and the most of its cells that had values in a year.
    pub fewest_cells: usize,
    pub most_cells: usize,
    /// The least share of it that had weather, in a year in which some of it had.
    pub least_coverage: f64,
    pub lacks_cropland: bool,
}

#[derive(Default)]
pub struct Notes<'a> {
    pub days: u64,
    pub swapped: u64,
    pub rows: u64,
    pub rows_with_gaps: u64,
    places: BTreeMap<&'a Code, PlaceNotes>,
}

impl<'a> Notes<'a> {
    /// Adds what one `year` has shown of a place.
    pub fn add_year(&mut self, code: &'a Code, year: PlaceNotes) {
        let notes = self.places.entry(code).or_insert(year);
        notes.fewest_cells = notes.fewest_cells.min(year.fewest_cells);
        notes.most_cells = notes.most_cells.max(year.most_cells);
        notes.least_coverage = notes.least_coverage.min(year.least_coverage);
        notes.lacks_cropland |= year.lacks_cropland;
    }

    fn account_for_places(&self, counts: &mut WeatherCounts, read_options: &ReadOptions) {
        let mut name = |what: &str, is_so: fn(&PlaceNotes) -> bool| {
            let codes: Vec<_> = self.places.iter().filter(|(_, notes)| is_so(notes)).map(|(code, _)| code).collect();
            if !codes.is_empty() {
                read_options.note(format_args!("The grids have {what} ({}): {}", codes.len(), shortlist(codes.iter())));
                counts.push((what.to_owned(), codes.len() as u64));
            }
        };
        name("places whose cells have no values, left out", |notes| notes.most_cells == 0);
        name("places with fewer cells that have values in some years than in others", |notes| {
            notes.fewest_cells < notes.most_cells
        });
        name("places with no cropland, weighted by area", |notes| notes.lacks_cropland);
        if let Some((count, listed)) =
            poorly_covered(self.places.iter().map(|(&code, notes)| (code, notes.least_coverage)))
        {
            let what = "places that lie partly off the grid, or on cells with no values";
            read_options
                .note(format_args!("The grids have {what} ({count}). The share of each that has weather is: {listed}"));
            counts.push((what.to_owned(), count));
        }
    }

    /// Warns of what needs a look, and counts everything. There is one of the `readers` for each variable.
    pub fn account(&self, readers: &[&DayReader], read_options: &ReadOptions) -> WeatherCounts {
        let mut counts =
            vec![("days of the grids used".to_owned(), self.days), ("place-months made".to_owned(), self.rows)];
        self.account_for_places(&mut counts, read_options);
        let most = |count: fn(&DayReader) -> u64| readers.iter().map(|reader| count(reader)).max().unwrap_or(0);
        let others = [
            ("place-months in which a cell lacks some days, left empty", self.rows_with_gaps),
            ("days that lack some of their hours, left out", most(|reader| reader.terms.partial)),
            (
                "days taken without their last step, which is stamped 00:00 of the next day",
                most(|reader| reader.terms.without_last_step),
            ),
            (
                "leap years with no 31 December, as in Daymet; it is given the temperatures of the day before, and no \
                 rain",
                most(|reader| reader.terms.filled),
            ),
            ("cell-days with tmin above tmax, swapped", self.swapped),
        ];
        for (what, count) in others.into_iter().filter(|(_, count)| *count > 0) {
            read_options.note(format_args!("The grids have {what}: {count}"));
            counts.push((what.to_owned(), count));
        }
        for reader in readers {
            if let Some((marker, series)) = reader.steps.undeclared_marker.get() {
                let noun = series.quantity.noun();
                read_options
                    .note(format_args!("The grids have {marker:?} for {noun}, which is read as a missing value"));
            }
            if reader.has_sums_since_midnight {
                counts.push((
                    "days whose precipitation was read as sums since midnight".to_owned(),
                    reader.terms.days.len() as u64,
                ));
            }
        }
        counts
    }
}
