//! Makes the weights of a grid's cells in some places.

use std::path::Path;

use cropcurve_base::message::shortlist;
use cropcurve_base::{Error, Result, parallel};
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::cells::CellGrid;
use cropcurve_exposure::space::coverage;
use cropcurve_exposure::space::outline::{Outline, bounds};
use cropcurve_exposure::space::weights::Weights;
use cropcurve_formats::table::ReadOptions;

use crate::places::shapes::Shapes;
use crate::tally::WeatherCounts;
use crate::weather::weights_cache::WeightsCache;

/// A place with more than this share of its area off the grid is named.
const OFF_THE_GRID: f64 = 0.05;

/// The weights of those `places` of the `shapes` that touch the grid, and a count of the others.
pub fn by_area(
    grid: &CellGrid,
    shapes: &Shapes,
    places: &[(&Code, &Outline)],
    read_options: &ReadOptions,
) -> Result<(Weights, WeatherCounts)> {
    let shares = parallel::map(places, |(code, outline)| ((*code).clone(), coverage::shares(outline, grid)));
    let mut untouched = Vec::new();
    let mut overhanging = Vec::new();
    for ((code, outline), (_, shares)) in places.iter().zip(&shares) {
        let area = |&([row, column], share): &([u32; 2], f64)| {
            share * grid.latitudes.width(row as usize) * grid.longitudes.width(column as usize)
        };
        if shares.is_empty() {
            untouched.push(*code);
        } else if shares.iter().map(area).sum::<f64>() < (1.0 - OFF_THE_GRID) * outline.area() {
            overhanging.push(*code);
        }
    }
    if untouched.len() == places.len() {
        let [[west, south], [east, north]] =
            bounds(places.iter().filter_map(|(_, outline)| outline.bounds()).flatten()).unwrap_or_default();
        let problem = format!(
            "misses the grid: its places lie at longitudes {west:.2} to {east:.2} and latitudes {south:.2} to {north:.2}, and the grid has \
             {grid}; check that both are of one region, and that longitude comes first"
        );
        return Err(Error::in_file(&shapes.path, problem));
    }
    let mut counts = WeatherCounts::new();
    for (what, codes) in
        [("places that no cell touches, left out", untouched), ("places that lie partly off the grid", overhanging)]
    {
        if !codes.is_empty() {
            read_options.warn(&shapes.path, format_args!("has {what} ({}): {}", codes.len(), shortlist(codes.iter())));
            counts.push((what.to_owned(), codes.len() as u64));
        }
    }
    Ok((Weights::new(grid, shares.into_iter().filter(|(_, shares)| !shares.is_empty()).collect()), counts))
}

/// Multiplies the `weights` by the cropland in a raster, if there is one.
pub fn add_cropland(weights: &mut Weights, grid: &CellGrid, raster: Option<&Path>, cache: &WeightsCache) -> Result<()> {
    if let Some(path) = raster {
        weights.cropland = cache.cropland(path, grid, weights)?;
    }
    Ok(())
}
