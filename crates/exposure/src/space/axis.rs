//! The cells along one axis of a grid, from a file's coordinates and bounds.

use std::ops::Range;

use super::outline::turn_toward;

/// Coordinates that differ by less than this share of a cell are the same: single precision blurs them.
pub const SLACK: f64 = 0.01;

/// The two edges of a cell, the lower first.
pub type Edges = [f64; 2];

/// The cells along one axis. They are numbered from the lowest, however the file holds them, and there may be gaps
/// between them.
#[derive(Clone, Debug, PartialEq)]
pub struct CellAxis {
    cells: Vec<Edges>,
}

/// An axis as a file describes it.
#[derive(Clone, Copy, Default)]
pub struct Coordinates<'a> {
    pub centres: &'a [f64],
    pub bounds: Option<&'a [Edges]>,
    /// Whether it goes round the globe, so that 0 and 360 are one place.
    pub is_longitude: bool,
    /// The width of a cell that has neither bounds nor a neighbour.
    pub lone_width: f64,
}

/// An axis, and where its file holds each cell.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredAxis {
    pub cells: CellAxis,
    pub positions: Vec<u32>,
    /// Whether the file's bounds were set aside, because they overlap or leave a gap after every cell.
    pub ignores_bounds: bool,
}

/// A cell's centre, and its position in the file.
#[derive(Clone, Copy)]
struct Centre {
    at: f64,
    position: u32,
}

fn spacings(centres: &[Centre]) -> Vec<f64> {
    centres.array_windows().map(|[a, b]| b.at - a.at).collect()
}

/// The middle one of some `spacings`, or the lower of the two.
fn usual_spacing(spacings: &[f64]) -> Option<f64> {
    let mut sorted = spacings.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len().checked_sub(1)? / 2).copied()
}

/// Makes longitudes, which are in order, run eastward from the edge of their region, with each meridian once.
fn unwrap_longitudes(centres: &mut Vec<Centre>) {
    let Some(usual) = usual_spacing(&spacings(centres)) else { return };
    // A world grid may end with its first meridian again, or with several.
    let once_round = centres[0].at + 360.0 - SLACK * usual;
    centres.retain(|centre| centre.at < once_round);
    // A region that was cut from a world grid across its seam has its widest gap in the middle.
    let around_the_back = centres[0].at + 360.0 - centres[centres.len() - 1].at;
    let widest = spacings(centres).into_iter().enumerate().max_by(|(_, a), (_, b)| a.total_cmp(b));
    if let Some((before, _)) = widest.filter(|&(_, gap)| gap > 1.5 * around_the_back) {
        for centre in &mut centres[..=before] {
            centre.at += 360.0;
        }
        centres.rotate_left(before + 1);
    }
}

/// Whether the spacing at `index` is a gap between two regions, and not a wide cell of an uneven grid.
fn is_gap(spacings: &[f64], index: usize, usual: f64, is_regular: bool) -> bool {
    let is_wide = |spacing: &f64| *spacing > 1.5 * usual;
    let around = &spacings[index.saturating_sub(1)..spacings.len().min(index + 2)];
    let stands_alone = is_wide(&spacings[index]) && around.iter().filter(|spacing| is_wide(spacing)).count() == 1;
    spacings[index] > 4.0 * usual || (is_regular && stands_alone)
}

/// Cells that reach halfway to their neighbours, in a `run` that has no gap.
fn halfway(run: &[Centre], lone_width: f64) -> Vec<Edges> {
    let first = run[0].at;
    let last = run[run.len() - 1].at;
    let width = if run.len() > 1 { (last - first) / (run.len() - 1) as f64 } else { lone_width };
    let is_in_step =
        |(index, centre): (usize, &Centre)| (first + width * index as f64 - centre.at).abs() <= SLACK * width;
    if run.len() == 1 || run.iter().enumerate().all(is_in_step) {
        return CellAxis::even(first - width / 2.0, width, run.len()).cells;
    }
    let mut edges = vec![1.5 * first - 0.5 * run[1].at];
    edges.extend(run.array_windows().map(|[a, b]| a.at.midpoint(b.at)));
    edges.push(1.5 * last - 0.5 * run[run.len() - 2].at);
    edges.array_windows().copied().collect()
}

/// The cells that some `centres` imply by themselves.
fn implied(centres: &[Centre], lone_width: f64) -> Vec<Edges> {
    let spacings = spacings(centres);
    let usual = usual_spacing(&spacings).unwrap_or(lone_width);
    let is_regular =
        2 * spacings.iter().filter(|spacing| (*spacing / usual - 1.0).abs() < 0.1).count() > spacings.len();
    let mut cells = Vec::new();
    let mut start = 0;
    for end in 1..=centres.len() {
        if end == centres.len() || is_gap(&spacings, end - 1, usual, is_regular) {
            cells.extend(halfway(&centres[start..end], usual));
            start = end;
        }
    }
    cells
}

/// The cells that a file's `bounds` give; `None` where they overlap, or are those of a grid that was thinned out.
fn bounded(centres: &[Centre], bounds: &[Edges], is_longitude: bool) -> Option<Vec<Edges>> {
    let mut cells: Vec<Edges> = Vec::new();
    let mut gaps = 0;
    for centre in centres {
        let turned = |edge: f64| if is_longitude { edge + turn_toward(edge, centre.at) } else { edge };
        let [a, b] = bounds.get(centre.position as usize)?.map(turned);
        let [mut low, high] = if a < b { [a, b] } else { [b, a] };
        if let Some(&[_, before]) = cells.last() {
            if (low - before).abs() < SLACK * (high - low) {
                low = before;
            } else if low < before {
                return None;
            } else {
                gaps += 1;
            }
        }
        cells.push([low, high]);
    }
    let is_thinned = gaps > 0 && gaps == cells.len() - 1;
    (are_sound(&cells) && !is_thinned).then_some(cells)
}

fn are_sound(cells: &[Edges]) -> bool {
    cells.iter().all(|[low, high]| low < high && (high - low).is_finite())
}

/// Whether two cells have the same edges, but for rounding.
pub fn are_alike([low, high]: Edges, [other_low, other_high]: Edges) -> bool {
    (low - other_low).abs().max((high - other_high).abs()) < SLACK * (high - low)
}

impl StoredAxis {
    /// `None` if the coordinates are empty, or one of them is missing or comes twice.
    pub fn new(coordinates: Coordinates) -> Option<Self> {
        let mut centres: Vec<Centre> =
            (0..).zip(coordinates.centres).map(|(position, &at)| Centre { at, position }).collect();
        centres.sort_by(|a, b| a.at.total_cmp(&b.at));
        let are_distinct = spacings(&centres).iter().all(|&spacing| spacing > 0.0);
        if centres.is_empty() || !are_distinct || !centres.iter().all(|centre| centre.at.is_finite()) {
            return None;
        }
        if coordinates.is_longitude {
            unwrap_longitudes(&mut centres);
        }
        let implied = implied(&centres, coordinates.lone_width);
        let stated = coordinates.bounds.and_then(|bounds| bounded(&centres, bounds, coordinates.is_longitude));
        let ignores_bounds = coordinates.bounds.is_some() && stated.is_none();
        // Where the two agree, the centres give the edges with less rounding.
        let cells = stated
            .filter(|stated| !stated.iter().zip(&implied).all(|(stated, implied)| are_alike(*implied, *stated)))
            .unwrap_or(implied);
        let positions = centres.iter().map(|centre| centre.position).collect();
        are_sound(&cells).then_some(Self { cells: CellAxis { cells }, positions, ignores_bounds })
    }

    /// So many pixels from the outer `edge` of the first, each a `step` further, which may be negative.
    pub fn of_pixels(edge: f64, step: f64, count: u32) -> Self {
        let low = edge.min(edge + step * f64::from(count));
        let mut positions: Vec<u32> = (0..count).collect();
        if step < 0.0 {
            positions.reverse();
        }
        Self { cells: CellAxis::even(low, step.abs(), count as usize), positions, ignores_bounds: false }
    }
}

impl CellAxis {
    /// So many cells of one `width`, from the edge `low`.
    pub fn even(low: f64, width: f64, count: usize) -> Self {
        Self { cells: (0..count).map(|cell| [cell, cell + 1].map(|edge| low + width * edge as f64)).collect() }
    }

    pub fn count(&self) -> usize {
        self.cells.len()
    }

    pub fn all(&self) -> &[Edges] {
        &self.cells
    }

    #[inline]
    pub fn cell(&self, index: usize) -> Edges {
        self.cells[index]
    }

    pub fn centre(&self, index: usize) -> f64 {
        let [low, high] = self.cells[index];
        low.midpoint(high)
    }

    #[inline]
    pub fn width(&self, index: usize) -> f64 {
        let [low, high] = self.cells[index];
        high - low
    }

    pub fn extent(&self) -> Edges {
        [self.cells[0][0], self.cells[self.count() - 1][1]]
    }

    /// The cells that have some part between `low` and `high`.
    #[inline]
    pub fn touching(&self, low: f64, high: f64) -> Range<usize> {
        let first = self.cells.partition_point(|&[_, upper]| upper <= low);
        first..self.cells.partition_point(|&[lower, _]| lower < high).max(first)
    }

    /// The cell that holds a `coordinate`, once that is moved by one of the `turns`.
    #[inline]
    pub fn locate(&self, coordinate: f64, turns: &[f64]) -> Option<usize> {
        turns.iter().map(|turn| coordinate + turn).find_map(|at| {
            let index = self.cells.partition_point(|&[_, high]| high <= at);
            self.cells.get(index).is_some_and(|&[low, _]| low <= at).then_some(index)
        })
    }

    /// Each cell that has a part between two edges, moved by any of the `turns`; and that part. Edges that are meant to
    /// meet miss each other by a rounding, so slivers are left out.
    pub fn overlaps(&self, [low, high]: Edges, turns: &[f64]) -> Vec<(usize, Edges)> {
        let mut parts = Vec::new();
        for [low, high] in turns.iter().map(|turn| [low + turn, high + turn]) {
            for index in self.touching(low, high) {
                let part = [self.cells[index][0].max(low), self.cells[index][1].min(high)];
                if part[1] - part[0] > 1e-4 * self.width(index).min(high - low) {
                    parts.push((index, part));
                }
            }
        }
        parts
    }

    /// The pieces into which this axis and an `other` cut each other; `None` if they do not meet.
    pub fn overlay(&self, other: &Self, turns: &[f64]) -> Option<Self> {
        let pieces = other.cells.iter().flat_map(|&cell| self.overlaps(cell, turns));
        let mut cells: Vec<Edges> = pieces.map(|(_, part)| part).collect();
        cells.sort_by(|a, b| a[0].total_cmp(&b[0]));
        (!cells.is_empty()).then_some(Self { cells })
    }

    /// Whether it has the same cells as an `other`, in whatever turn of the globe.
    pub fn matches(&self, other: &Self, turns: &[f64]) -> bool {
        let has_twin = |index: usize| {
            other.locate(self.centre(index), turns).is_some_and(|twin| {
                turns.iter().any(|turn| are_alike(self.cells[index].map(|edge| edge + turn), other.cells[twin]))
            })
        };
        self.count() == other.count() && (0..self.count()).all(has_twin)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn axis(centres: &[f64], bounds: Option<&[Edges]>) -> Option<StoredAxis> {
        StoredAxis::new(Coordinates { centres, bounds, is_longitude: true, lone_width: 4.0 })
    }

    fn cells(centres: &[f64]) -> Vec<Edges> {
        axis(centres, None).unwrap().cells.cells
    }

    #[test]
    fn edges_lie_halfway_between_centres_in_any_order() {
        assert_eq!(cells(&[3.0, 2.001, 1.0]), [[0.5, 1.5], [1.5, 2.5], [2.5, 3.5]]);
        assert_eq!(axis(&[1.0, 3.0, 2.0], None).unwrap().positions, [0, 2, 1]);
        assert_eq!(cells(&[0.0, 1.0, 3.0]), [[-0.5, 0.5], [0.5, 2.0], [2.0, 4.0]]);
        assert_eq!(cells(&[7.0]), [[5.0, 9.0]]);
        assert!([&[][..], &[1.0, 1.0], &[f64::NAN]].iter().all(|centres| axis(centres, None).is_none()));
    }

    #[test]
    fn a_cut_across_the_seam_is_one_region_and_a_repeated_meridian_is_one_cell() {
        let cut = axis(&[0.0, 1.0, 358.0, 359.0], None).unwrap();
        assert_eq!((cut.cells.extent(), cut.positions), ([357.5, 361.5], vec![2, 3, 0, 1]));
        let world = axis(&[0.0, 90.0, 180.0, 270.0, 360.0], None).unwrap();
        assert_eq!((world.cells.extent(), world.positions), ([-45.0, 315.0], vec![0, 1, 2, 3]));
    }

    #[test]
    fn no_cell_reaches_into_a_gap() {
        assert_eq!(cells(&[0.0, 1.0, 9.0, 10.0]), [[-0.5, 0.5], [0.5, 1.5], [8.5, 9.5], [9.5, 10.5]]);
        assert_eq!(cells(&[0.0, 1.0, 3.0, 4.0])[1..3], [[0.5, 1.5], [2.5, 3.5]]);
    }

    #[test]
    fn bounds_place_the_cells_unless_the_grid_was_thinned() {
        let stamped_at_a_corner = axis(&[0.0, 1.0], Some(&[[360.0, 1.0], [2.0, 1.0]])).unwrap();
        assert_eq!(stamped_at_a_corner.cells.cells, [[0.0, 1.0], [1.0, 2.0]]);
        let thinned = axis(&[0.0, 10.0], Some(&[[-1.0, 1.0], [9.0, 11.0]])).unwrap();
        assert_eq!((thinned.cells.cells, thinned.ignores_bounds), (vec![[-5.0, 5.0], [5.0, 15.0]], true));
    }
}
