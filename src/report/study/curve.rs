//! A curve over temperature, as the marks that draw it.

use cropcurve_figure::{Ink, Mark, Shape};

use crate::results::study::curves::Point;
use crate::study::fit::estimator::Estimator;

pub struct Curve<'a> {
    pub estimator: Estimator,
    /// The bins in which it is defined.
    pub points: Vec<&'a Point>,
    /// Those of its bins that are thin, defined or not.
    pub thin_bins: Vec<usize>,
}

impl<'a> Curve<'a> {
    pub fn new(estimator: Estimator, points: impl Iterator<Item = &'a Point>) -> Self {
        let mut points: Vec<_> = points.collect();
        let thin_bins = points.iter().filter(|point| point.is_thin).map(|point| point.temperature).collect();
        points.retain(|point| !point.estimate.is_nan());
        Self { estimator, points, thin_bins }
    }

    pub fn has_bands(&self) -> bool {
        self.points.iter().any(|point| point.pointwise.is_some())
    }

    /// A bin is drawn at its midpoint or, for the steps, from edge to edge.
    fn positions(&self, point: &Point) -> Vec<f64> {
        let edge = point.temperature as f64;
        if self.estimator == Estimator::Steps { vec![edge, edge + 1.0] } else { vec![edge + 0.5] }
    }

    /// Gives what `value` takes of each point, in runs of adjacent bins, so that nothing is drawn across a step that
    /// has no estimate.
    fn runs<T>(&self, value: impl Fn(&Point) -> Option<T>) -> Vec<Vec<(f64, T)>> {
        let mut runs = Vec::new();
        for adjacent in self.points.chunk_by(|a, b| a.temperature + 1 == b.temperature) {
            let mut run = Vec::new();
            for point in adjacent {
                run.extend(self.positions(point).into_iter().filter_map(|x| Some((x, value(point)?))));
            }
            if !run.is_empty() {
                runs.push(run);
            }
        }
        runs
    }

    pub fn lines(&self, style: impl Fn(Vec<(f64, f64)>) -> Shape, label: &str) -> Vec<Mark> {
        self.runs(|point| Some(point.estimate)).into_iter().map(|run| style(run).labelled(label)).collect()
    }

    pub fn bands(&self, ink: Ink, faint: bool, edges: fn(&Point) -> Option<[f64; 2]>, label: &str) -> Vec<Mark> {
        self.runs(edges).into_iter().map(|edges| Shape::Band { ink, edges, faint }.labelled(label)).collect()
    }
}
