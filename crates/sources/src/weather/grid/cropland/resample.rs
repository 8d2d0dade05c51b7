//! Sums a raster's pixels into the cells of another grid, a block at a time.
//!
//! Where the two are in one coordinate system, a pixel's part in each cell is exact. Otherwise pixels are cut into
//! pieces that are small beside a cell, and each piece goes to the cell that holds its middle.

use std::collections::HashMap;
use std::ops::Range;

use cropcurve_base::{Result, parallel};
use cropcurve_exposure::space::axis::{CellAxis, Edges};
use cropcurve_exposure::space::cells::{Cell, CellGrid};
use cropcurve_exposure::space::outline::{Vertex, bounds, turn_toward};
use cropcurve_formats::raster::Layer;
use cropcurve_formats::raster::window::Block;

use super::survey::Survey;

const PIXELS_PER_BLOCK: usize = 1 << 20;
const BLOCKS_AT_ONCE: usize = 64;
/// A pixel's area on the globe is taken once for so many pixels along a row.
const PIXELS_OF_ONE_AREA: usize = 128;
/// Pixels are cut into about so many pieces in all, and into so many along the side of a cell.
const PIECES: f64 = 2e7;
const PIECES_PER_SIDE: std::ops::RangeInclusive<f64> = 8.0..=256.0;
const NOT_WANTED: u32 = u32::MAX;

/// What a cell has gathered. Each is an area on the globe.
#[derive(Clone, Copy, Default)]
pub struct CellSums {
    pub cropland: f64,
    /// The part of the cell that the raster reaches, and the part in which it has values.
    pub reached: f64,
    pub with_values: f64,
}

impl CellSums {
    fn add(&mut self, other: Self) {
        self.cropland += other.cropland;
        self.reached += other.reached;
        self.with_values += other.with_values;
    }
}

/// What one block gives to each cell, by the cell's row and column.
#[derive(Default)]
struct BlockSums {
    by_cell: HashMap<[usize; 2], CellSums>,
    /// Neighbouring pixels are mostly in one cell, so they are summed here before they are filed.
    current: Option<([usize; 2], CellSums)>,
}

impl BlockSums {
    /// Gives a `cell` this `area` of a pixel whose `share` of cropland is NaN if it has no value.
    #[inline]
    fn add(&mut self, cell: [usize; 2], area: f64, share: f64) {
        let mut sums = CellSums { reached: area, ..CellSums::default() };
        if !share.is_nan() {
            sums.cropland = share * area;
            sums.with_values = area;
        }
        match &mut self.current {
            Some((current, total)) if *current == cell => total.add(sums),
            _ => {
                self.file();
                self.current = Some((cell, sums));
            }
        }
    }

    fn file(&mut self) {
        if let Some((cell, sums)) = self.current.take() {
            self.by_cell.entry(cell).or_default().add(sums);
        }
    }
}

/// A part of one of the raster's rows or columns.
#[derive(Clone, Copy)]
struct Strip {
    /// The pixel's position in the file, and its number along the raster's axis.
    position: usize,
    pixel: usize,
    /// The share of the pixel's width that it is, and where its middle is.
    share: f64,
    middle: f64,
    /// The row or the column of the cells that it is in, where the two grids are in one system.
    cell: Option<usize>,
}

/// The strips of each pixel along an `axis`, in the order of the file. `cut` gives the parts of a pixel that are wanted.
fn strips(axis: &CellAxis, positions: &[u32], cut: impl Fn(Edges) -> Vec<(Option<usize>, Edges)>) -> Vec<Strip> {
    let mut strips = Vec::new();
    for (pixel, &position) in positions.iter().enumerate() {
        for (cell, [low, high]) in cut(axis.cell(pixel)) {
            let share = (high - low) / axis.width(pixel);
            strips.push(Strip { position: position as usize, pixel, share, middle: low.midpoint(high), cell });
        }
    }
    strips.sort_by_key(|strip| strip.position);
    strips
}

/// The strips of rows and of columns in which a `layer` meets some `cells` of a `grid` in its own system.
fn exact_strips(layer: &Layer, grid: &CellGrid, cells: &[Cell]) -> [Vec<Strip>; 2] {
    let own = &layer.cells.grid;
    let sides = [(&own.rows, &grid.rows, &[0.0][..]), (&own.columns, &grid.columns, grid.system.turns())];
    std::array::from_fn(|side| {
        let (pixels, axis, turns) = sides[side];
        let mut is_wanted = vec![false; axis.count()];
        cells.iter().for_each(|cell| is_wanted[cell[side] as usize] = true);
        strips(pixels, &layer.cells.positions[side], |pixel| {
            let parts = axis.overlaps(pixel, turns).into_iter().filter(|(cell, _)| is_wanted[*cell]);
            parts.map(|(cell, part)| (Some(cell), part)).collect()
        })
    })
}

/// The side, in degrees, of a square that is as large as a `cell` of a `grid`.
fn side_in_degrees(grid: &CellGrid, cell: Cell) -> f64 {
    grid.areas(&[cell])[0].sqrt()
}

/// The corners, in a `raster`'s own coordinates, of a box around some `cells` of a `grid`.
fn box_around(raster: &CellGrid, grid: &CellGrid, cells: &[Cell]) -> Option<[Vertex; 2]> {
    let [west, east] = raster.columns.extent();
    let in_raster = |point: Vertex| {
        let [x, y] = raster.system.project(grid.system.to_degrees(point)?)?;
        Some([if raster.system.wraps() { x + turn_toward(x, west.midpoint(east)) } else { x }, y])
    };
    // A row of cells is bent on the raster's map, so its ends are not enough. The margin is for the cells between.
    let rows = cells.chunk_by(|a, b| a[0] == b[0]);
    let chosen = rows.flat_map(|row| row.iter().step_by(row.len().div_ceil(16)).chain(row.last()));
    let corners = chosen.flat_map(|&[row, column]| {
        let [south, north] = grid.rows.cell(row as usize);
        grid.columns.cell(column as usize).into_iter().flat_map(move |x| [[x, south], [x, north]])
    });
    let [low, high] = bounds(corners.filter_map(in_raster))?;
    let margin = [0, 1].map(|axis| 0.05 * (high[axis] - low[axis]));
    Some([[low[0] - margin[0], low[1] - margin[1]], [high[0] + margin[0], high[1] + margin[1]]])
}

/// The strips of a `layer` around some `cells` of a `grid` in another system, with each pixel cut into so many `pieces`
/// along each side.
fn sampled_strips(layer: &Layer, grid: &CellGrid, cells: &[Cell], pieces: f64) -> [Vec<Strip>; 2] {
    let own = &layer.cells.grid;
    let Some([low, high]) = box_around(own, grid, cells) else { return Default::default() };
    let sides = [(&own.rows, [low[1], high[1]]), (&own.columns, [low[0], high[0]])];
    std::array::from_fn(|side| {
        let (pixels, [least, most]) = sides[side];
        strips(pixels, &layer.cells.positions[side], |[start, end]| {
            let width = (end - start) / pieces;
            let [first, last] = [least, most].map(|limit| ((limit - start) / width).clamp(0.0, pieces));
            let piece = |number: u32| (None, [number, number + 1].map(|edge| start + width * f64::from(edge)));
            (first.floor() as u32..last.ceil() as u32).map(piece).collect()
        })
    })
}

struct Resampler<'a> {
    layer: &'a Layer,
    grid: &'a CellGrid,
    /// A pixel's share of cropland, from its value and its area.
    share: &'a (dyn Fn(f64, f64) -> f64 + Sync),
    /// Along a row, so many pieces lie on a straight line in the grid's coordinates, to a small part of a cell.
    straight_pieces: usize,
}

impl Resampler<'_> {
    /// Calls `take` with each of the `columns` along a `row`, and the cell that it lies in.
    fn place(&self, row: &Strip, columns: &[Strip], mut take: impl FnMut(&Strip, [usize; 2])) {
        if let Some(cell_row) = row.cell {
            columns.iter().for_each(|column| column.cell.into_iter().for_each(|cell| take(column, [cell_row, cell])));
            return;
        }
        let grid = self.grid;
        let in_grid =
            |column: &Strip| grid.system.project(self.layer.cells.grid.system.to_degrees([column.middle, row.middle])?);
        let runs =
            columns.chunk_by(|a, b| a.pixel.abs_diff(b.pixel) <= 1).flat_map(|run| run.chunks(self.straight_pieces));
        for run in runs {
            let [first, last] = [&run[0], &run[run.len() - 1]];
            let Some((from, mut to)) = in_grid(first).zip(in_grid(last)) else { continue };
            if grid.system.wraps() {
                to[0] += turn_toward(to[0], from[0]);
            }
            let per_unit = if run.len() > 1 { 1.0 / (last.middle - first.middle) } else { 0.0 };
            let mut previous: Option<[usize; 2]> = None;
            for column in run {
                let along = (column.middle - first.middle) * per_unit;
                let [x, y] = [0, 1].map(|axis| from[axis] + along * (to[axis] - from[axis]));
                let holds = |[low, high]: Edges, at: f64| low <= at && at < high;
                let is_still_in =
                    |&[row, column]: &[usize; 2]| holds(grid.rows.cell(row), y) && holds(grid.columns.cell(column), x);
                let locate = || Some([grid.rows.locate(y, &[0.0])?, grid.columns.locate(x, grid.system.turns())?]);
                previous = previous.filter(is_still_in).or_else(locate);
                previous.into_iter().for_each(|cell| take(column, cell));
            }
        }
    }

    fn sum_block(&self, rows: &[Strip], columns: &[Strip]) -> Result<(BlockSums, Survey)> {
        let span = |strips: &[Strip]| -> Range<usize> { strips[0].position..strips[strips.len() - 1].position + 1 };
        let block: Block = [span(rows), span(columns)];
        let mut values = self.layer.read_block(&block)?;
        if self.layer.marks_zero {
            values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
        }
        let own = &self.layer.cells.grid;
        let stretches: Vec<&[Strip]> =
            columns.chunk_by(|a, b| a.position / PIXELS_OF_ONE_AREA == b.position / PIXELS_OF_ONE_AREA).collect();
        let middle_of = |row: &Strip, stretch: &[Strip]| [row.pixel as u32, stretch[stretch.len() / 2].pixel as u32];
        let middles: Vec<Cell> =
            rows.iter().flat_map(|row| stretches.iter().map(|stretch| middle_of(row, stretch))).collect();
        let areas = own.areas(&middles);
        let mut sums = BlockSums::default();
        for (number, row) in rows.iter().enumerate() {
            let line = &values[(row.position - block[0].start) * block[1].len()..][..block[1].len()];
            for (index, stretch) in (number * stretches.len()..).zip(&stretches) {
                let area_per_width = areas[index] / own.columns.width(middles[index][1] as usize);
                self.place(row, stretch, |column, cell| {
                    let pixel_area = area_per_width * own.columns.width(column.pixel);
                    let value = line[column.position - block[1].start];
                    let share = if value.is_nan() { value } else { (self.share)(value, pixel_area) };
                    sums.add(cell, pixel_area * row.share * column.share, share);
                });
            }
        }
        sums.file();
        Ok((sums, Survey::of(&values)))
    }
}

/// What each of some `cells` of a `grid` gets of a `layer`, and what the values around them look like. `share` gives a
/// pixel's share of cropland, from its value and its area on the globe.
pub fn onto(
    layer: &Layer,
    grid: &CellGrid,
    cells: &[Cell],
    share: &(dyn Fn(f64, f64) -> f64 + Sync),
) -> Result<(Vec<CellSums>, Survey)> {
    let own = &layer.cells.grid;
    let cell_side = side_in_degrees(grid, cells[cells.len() / 2]);
    let pixel_side = side_in_degrees(own, [own.rows.count() as u32 / 2, own.columns.count() as u32 / 2]);
    let per_side = (PIECES / cells.len() as f64).sqrt().clamp(*PIECES_PER_SIDE.start(), *PIECES_PER_SIDE.end());
    let pieces = (per_side * pixel_side / cell_side).ceil().max(1.0).min(PIECES.sqrt());
    let [rows, columns] = if own.system == grid.system {
        exact_strips(layer, grid, cells)
    } else {
        sampled_strips(layer, grid, cells, pieces)
    };
    // A line of this many degrees bends by less than a hundredth of a cell.
    let straight_pieces = ((cell_side.sqrt() * pieces / pixel_side) as usize).max(1);
    let resampler = Resampler { layer, grid, share, straight_pieces };

    // Blocks are whole chunks of the file, so that none is decoded twice.
    let width = PIXELS_PER_BLOCK.isqrt().next_multiple_of(layer.chunk[1]);
    let height = (PIXELS_PER_BLOCK / width).max(1).next_multiple_of(layer.chunk[0]);
    let down = rows.chunk_by(|a, b| a.position / height == b.position / height);
    let across = || columns.chunk_by(|a, b| a.position / width == b.position / width);
    let blocks: Vec<_> = down.flat_map(|rows| across().map(move |columns| (rows, columns))).collect();

    let mut indices = vec![NOT_WANTED; grid.rows.count() * grid.columns.count()];
    for (index, &[row, column]) in (0..).zip(cells) {
        indices[row as usize * grid.columns.count() + column as usize] = index;
    }
    let mut totals = vec![CellSums::default(); cells.len()];
    let mut survey = Survey::default();
    for blocks in blocks.chunks(BLOCKS_AT_ONCE) {
        for (sums, of_block) in parallel::each(blocks, |(rows, columns)| resampler.sum_block(rows, columns))? {
            for ([row, column], sums) in sums.by_cell {
                let index = indices[row * grid.columns.count() + column];
                totals.get_mut(index as usize).into_iter().for_each(|total| total.add(sums));
            }
            survey.add(of_block);
        }
    }
    Ok((totals, survey))
}
