//! The weights of each grid's cells in some places.

use cropcurve_base::message::shortlist;
use cropcurve_base::{Error, Result, parallel};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::cells::CellGrid;
use cropcurve_exposure::space::coverage::{self, Coverage};
use cropcurve_exposure::space::outline::{Outline, bounds};
use cropcurve_exposure::space::weights::Weights;
use cropcurve_exposure::variable::Variable;
use cropcurve_formats::table::ReadOptions;

use super::catalogue::Catalogue;
use super::{GridSettings, cropland};
use crate::places::shapes::Shapes;
use crate::tally::WeatherCounts;
use crate::weather::weights_cache::WeightsCache;

/// A place is named if less than this share of it has weather, or has a value of cropland.
const LOW_COVERAGE: f64 = 0.9;

/// One grid, the variables that are on it, and its cells' weights.
pub struct Frame {
    pub grid: CellGrid,
    pub variables: Vec<Variable>,
    pub weights: Weights,
}

pub struct Frames {
    /// The temperatures' frame, and then precipitation's if that is another. They list the same places.
    pub all: Vec<Frame>,
    /// For each place, the share of it in which the raster of cropland has values. It is empty without a raster.
    pub cropland_coverage: Vec<f64>,
    pub counts: WeatherCounts,
}

/// The number of the places whose coverage is low, and the worst of them with their shares; `None` if there are none.
pub fn poorly_covered<'a>(places: impl Iterator<Item = (&'a Code, f64)>) -> Option<(u64, String)> {
    let mut low: Vec<_> = places.filter(|(_, share)| *share < LOW_COVERAGE).collect();
    low.sort_by(|(_, a), (_, b)| a.total_cmp(b));
    let listed = shortlist(low.iter().map(|(code, share)| format!("{code} ({:.0}%)", 100.0 * share)));
    (!low.is_empty()).then_some((low.len() as u64, listed))
}

fn miss(grid: &CellGrid, shapes: &Shapes, places: &[(&Code, &Outline)]) -> Error {
    let corners = places.iter().filter_map(|(_, outline)| outline.bounds()).flatten();
    let [[west, south], [east, north]] = bounds(corners).unwrap_or_default();
    let problem = format!(
        "does not overlap the grid: its places lie at longitudes {west:.2} to {east:.2} and latitudes {south:.2} to \
         {north:.2}, and the grid has {grid}; check that both cover the same region, and that longitude comes first"
    );
    Error::in_file(&shapes.path, problem)
}

impl Frames {
    /// For those `places` of the `shapes` that touch some grid of the `catalogue`.
    pub fn new(
        catalogue: &Catalogue,
        shapes: &Shapes,
        places: &[(&Code, &Outline)],
        settings: &GridSettings,
        cache: &WeightsCache,
        read_options: &ReadOptions,
    ) -> Result<Self> {
        let mut coverages: Vec<Vec<(Code, Coverage)>> = Vec::new();
        let mut is_touched = vec![false; places.len()];
        for (grid, _) in &catalogue.grids {
            let cover = coverage::of_outlines(grid);
            let on_grid = parallel::map(places, |(code, outline)| ((*code).clone(), cover(outline)));
            if on_grid.iter().all(|(_, coverage)| coverage.shares.is_empty()) {
                return Err(miss(grid, shapes, places));
            }
            is_touched.iter_mut().zip(&on_grid).for_each(|(is, (_, coverage))| *is |= !coverage.shares.is_empty());
            coverages.push(on_grid);
        }
        let frame = |((grid, variables), on_grid): (&(CellGrid, Vec<Variable>), Vec<_>)| {
            let touched = on_grid.into_iter().zip(&is_touched).filter_map(|(place, &is)| is.then_some(place));
            Frame { grid: grid.clone(), variables: variables.clone(), weights: Weights::new(grid, touched.collect()) }
        };
        let all = catalogue.grids.iter().zip(coverages).map(frame).collect();
        let mut frames = Self { all, cropland_coverage: Vec::new(), counts: WeatherCounts::new() };

        let untouched: Vec<_> =
            places.iter().zip(&is_touched).filter(|(_, is)| !**is).map(|((code, _), _)| code).collect();
        if !untouched.is_empty() {
            let what = "places that no cell touches, left out";
            read_options
                .warn(&shapes.path, format_args!("has {what} ({}): {}", untouched.len(), shortlist(untouched.iter())));
            frames.counts.push((what.to_owned(), untouched.len() as u64));
        }
        frames.add_cropland(settings, cache, read_options)?;
        Ok(frames)
    }

    pub fn codes(&self) -> impl Iterator<Item = &Code> {
        self.all[0].weights.places.iter().map(|place| &place.code)
    }

    fn add_cropland(
        &mut self,
        settings: &GridSettings,
        cache: &WeightsCache,
        read_options: &ReadOptions,
    ) -> Result<()> {
        let Some(path) = &settings.cropland else { return Ok(()) };
        for (index, Frame { grid, weights, .. }) in self.all.iter_mut().enumerate() {
            let cropland = cropland::of_cells(path, settings, grid, &weights.cells, cache)?;
            weights.cropland = cropland.means;
            if index == 0 {
                let of_place = |place| weights.mean_over(place, |part| cropland.coverage[part.cell as usize]);
                self.cropland_coverage = weights.places.iter().map(of_place).collect();
                if !cropland.doubt.is_empty() {
                    read_options.warn(path, cropland.doubt);
                }
            }
        }
        if let Some((count, listed)) = poorly_covered(self.codes().zip(self.cropland_coverage.iter().copied())) {
            let warning = format!(
                "has values for only part of some places ({count}): {listed}; the rest counts as having no cropland"
            );
            read_options.warn(path, warning);
            self.counts.push(("places with values of cropland for only a part".to_owned(), count));
        }
        Ok(())
    }
}
