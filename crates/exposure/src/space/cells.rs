//! The cells of a grid in longitude and latitude.

use std::ops::Range;

use super::outline::turn_toward;

/// The turns by which a longitude may differ from a grid's.
pub const TURNS: [f64; 5] = [0.0, 360.0, -360.0, 720.0, -720.0];
/// Coordinates that differ by less than this share of a cell are the same: single precision blurs them.
const SLACK: f64 = 0.01;

/// The cells along one axis. They are numbered from the lowest, whichever way the file runs.
#[derive(Clone, Debug, PartialEq)]
pub struct CellAxis {
    edges: Vec<f64>,
}

impl CellAxis {
    /// So many cells of one `width`, from the edge `low`.
    pub fn even(low: f64, width: f64, count: usize) -> Self {
        Self { edges: (0..=count).map(|edge| low + width * edge as f64).collect() }
    }

    /// Cells that reach halfway to their neighbours, and whether their `centres` descend; `None` unless these are
    /// in order. A lone cell has the width `lone`.
    pub fn around(centres: &[f64], lone: f64) -> Option<(Self, bool)> {
        let mut centres = centres.to_vec();
        // Longitudes may start again at the date line or at Greenwich.
        for index in 1..centres.len() {
            centres[index] += turn_toward(centres[index], centres[index - 1])
                * f64::from((centres[index] - centres[index - 1]).abs() > 180.0);
        }
        let descends = centres.first()? > centres.last()?;
        if descends {
            centres.reverse();
        }
        let count = centres.len();
        let first = centres[0];
        let last = centres[centres.len() - 1];
        let width = if count > 1 { (last - first) / (count - 1) as f64 } else { lone };
        if !(width > 0.0 && (first + width).is_finite() && centres.is_sorted_by(|a, b| a < b)) {
            return None;
        }
        if centres
            .iter()
            .enumerate()
            .all(|(index, centre)| (first + width * index as f64 - centre).abs() < SLACK * width)
        {
            return Some((Self::even(first - width / 2.0, width, count), descends));
        }
        let inner = centres.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        let ends = [1.5 * first - 0.5 * centres[1], 1.5 * last - 0.5 * centres[count - 2]];
        Some((Self { edges: [ends[0]].into_iter().chain(inner).chain([ends[1]]).collect() }, descends))
    }

    pub fn count(&self) -> usize {
        self.edges.len() - 1
    }

    #[inline]
    pub fn cell(&self, index: usize) -> [f64; 2] {
        [self.edges[index], self.edges[index + 1]]
    }

    pub fn centre(&self, index: usize) -> f64 {
        self.edges[index].midpoint(self.edges[index + 1])
    }

    pub fn width(&self, index: usize) -> f64 {
        self.edges[index + 1] - self.edges[index]
    }

    pub fn extent(&self) -> [f64; 2] {
        [self.edges[0], self.edges[self.count()]]
    }

    /// The cells that have some part between `low` and `high`.
    #[inline]
    pub fn touching(&self, low: f64, high: f64) -> Range<usize> {
        let first = self.edges[1..].partition_point(|&edge| edge <= low);
        first..self.edges[..self.count()].partition_point(|&edge| edge < high).max(first)
    }

    /// Each such cell, and the length of it that lies there.
    pub fn overlaps(&self, [low, high]: [f64; 2]) -> impl Iterator<Item = (usize, f64)> {
        self.touching(low, high).map(move |index| (index, self.edges[index + 1].min(high) - self.edges[index].max(low)))
    }

    fn matches(&self, other: &Self) -> bool {
        let near = |(a, b): (&f64, &f64)| (a - b).abs() < SLACK * self.width(0);
        self.count() == other.count() && self.edges.iter().zip(&other.edges).all(near)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct CellGrid {
    pub longitudes: CellAxis,
    pub latitudes: CellAxis,
}

/// A cell's row from the south, and its column from the west.
pub type Cell = [u32; 2];

impl CellGrid {
    pub fn matches(&self, other: &Self) -> bool {
        self.longitudes.matches(&other.longitudes) && self.latitudes.matches(&other.latitudes)
    }

    /// In proportion to the area on the globe of each cell in a `row`, per degree of longitude.
    pub fn row_area(&self, row: usize) -> f64 {
        let middle = self.latitudes.cell(row).map(|edge| edge.clamp(-90.0, 90.0));
        self.latitudes.width(row) * middle[0].midpoint(middle[1]).to_radians().cos()
    }
}

impl std::fmt::Display for CellGrid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [west, east] = self.longitudes.extent();
        let [south, north] = self.latitudes.extent();
        let columns = self.longitudes.count();
        let rows = self.latitudes.count();
        write!(
            f,
            "{columns} × {rows} cells, at longitudes {west:.2} to {east:.2} and latitudes {south:.2} to {north:.2}"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_lie_halfway_between_centres_in_either_direction_and_across_greenwich() {
        let edges = |centres: &[f64]| CellAxis::around(centres, 4.0).map(|(axis, descends)| (axis.edges, descends));
        assert_eq!(edges(&[3.0, 2.001, 1.0]), Some((vec![0.5, 1.5, 2.5, 3.5], true)));
        assert_eq!(edges(&[0.0, 1.0, 3.0]), Some((vec![-0.5, 0.5, 2.0, 4.0], false)));
        assert_eq!(edges(&[359.0, 0.0]), Some((vec![358.5, 359.5, 360.5], false)));
        assert_eq!(edges(&[7.0]), Some((vec![5.0, 9.0], false)));
        assert_eq!(
            [edges(&[]), edges(&[1.0, 3.0, 2.0]), edges(&[1.0, 1.0]), edges(&[f64::NAN])],
            [None, None, None, None]
        );
    }
}
