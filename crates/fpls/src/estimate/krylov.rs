//! The conjugate residual recursion: Algorithm 1 of Babii, Carrasco and Tsafack.
//!
//! The paper makes each direction conjugate to the last one only, which is enough in exact
//! arithmetic. In floating point the directions drift after a dozen steps, so each is made
//! conjugate to all the earlier ones. The terms added are zero but for rounding.

use ndarray::{Array1, ArrayRef1, ArrayView1, aview1};

use crate::linalg::vector::eliminate;

/// The moment residual is rounding error below this share of `‖K‖‖b‖ + ‖r‖`.
const SOLVED: f64 = 1e-13;
/// A unit direction that K shrinks below this share of `‖K‖` lies in K's null space.
const NULL: f64 = 1e-13;

/// What is minimised over span{r, Kr, …, K^(m−1) r}.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// `‖r − Kb‖`: the paper's FPLS.
    Moment,
    /// `‖y − Xb‖`: Delaigle and Hall's PLS.
    Response,
}

/// A direction `d` followed by its image `Kd`, so that one pass updates both.
struct Direction {
    stacked: Vec<f64>,
}

impl Direction {
    fn d(&self) -> ArrayView1<'_, f64> {
        self.stacked[..self.stacked.len() / 2].into()
    }

    fn kd(&self) -> ArrayView1<'_, f64> {
        self.stacked[self.stacked.len() / 2..].into()
    }

    /// For a direction of unit length in the objective's inner product, the vector whose product
    /// with a residual `e` is the best step along it.
    fn dual(&self, objective: Objective) -> &[f64] {
        let (d, kd) = self.stacked.split_at(self.stacked.len() / 2);
        match objective {
            Objective::Moment => kd,
            Objective::Response => d,
        }
    }
}

/// The recursion's state. The caller applies K, so many recursions can share one matrix product.
pub struct Recursion {
    objective: Objective,
    slope: Array1<f64>,
    residual: Array1<f64>,
    directions: Vec<Direction>,
    r_length: f64,
    /// The most that K has stretched a vector so far: a lower bound on `‖K‖`.
    k_length: f64,
    used_up: bool,
}

fn length(v: &ArrayRef1<f64>) -> f64 {
    v.dot(v).sqrt()
}

impl Recursion {
    /// Starts from `b = 0`.
    pub fn new(r: Array1<f64>, objective: Objective) -> Self {
        let r_length = length(&r);
        let slope = Array1::zeros(r.len());
        Self {
            objective,
            slope,
            residual: r,
            directions: Vec::new(),
            r_length,
            k_length: 0.0,
            used_up: r_length == 0.0,
        }
    }

    /// The current estimate `b`.
    pub fn slope(&self) -> &Array1<f64> {
        &self.slope
    }

    /// `e = r − Kb`.
    pub fn residual(&self) -> &Array1<f64> {
        &self.residual
    }

    /// Whether the Krylov space is known to hold no further component.
    pub fn used_up(&self) -> bool {
        self.used_up
    }

    /// Adds one component, given K times [`Self::residual`]. Returns false if none was left.
    pub fn advance(&mut self, k_residual: Array1<f64>) -> bool {
        if self.used_up {
            return false;
        }
        let Some(direction) = self.next_direction(k_residual) else {
            self.used_up = true;
            return false;
        };
        let step = self.residual.dot(&aview1(direction.dual(self.objective)));
        self.slope.scaled_add(step, &direction.d());
        self.residual.scaled_add(-step, &direction.kd());
        self.directions.push(direction);
        let rounding = SOLVED * (self.k_length * length(&self.slope) + self.r_length);
        self.used_up = self.directions.len() == self.slope.len() || length(&self.residual) <= rounding;
        true
    }

    fn next_direction(&mut self, k_residual: Array1<f64>) -> Option<Direction> {
        let points = self.residual.len();
        let per_length = length(&self.residual).recip();
        let mut new = Direction { stacked: [self.residual.to_vec(), k_residual.to_vec()].concat() };
        new.stacked.iter_mut().for_each(|value| *value *= per_length);
        self.k_length = self.k_length.max(length(&new.kd()));
        // The last direction first, which is the paper's step; then all of them, for the rounding.
        for earlier in self.directions.last().into_iter().chain(&self.directions) {
            eliminate(&mut new.stacked, points..2 * points, earlier.dual(self.objective), &earlier.stacked);
        }
        let scale = new.kd().dot(&aview1(new.dual(self.objective))).sqrt();
        let informative = scale > 0.0 && length(&new.kd()) > NULL * self.k_length * length(&new.d()).max(1.0);
        informative.then(|| Direction { stacked: new.stacked.into_iter().map(|value| value * scale.recip()).collect() })
    }
}
