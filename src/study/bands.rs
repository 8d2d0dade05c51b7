//! The bands of an FPLS curve.

use ndarray::{Array1, Array2, s};

use super::recipe::Recipe;
use super::results::Curve;
use super::sample::Period;
use crate::config::{Correction, InferenceConfig};
use crate::inference::bands::Coverage;
use crate::inference::jackknife;

/// `recipe` made `curve` on `period`, and `draws` are its bootstrap refits. A curve with no
/// component is zero in every draw, and gets no bands.
pub fn add_bands(curve: &mut Curve, config: &InferenceConfig, period: &Period, recipe: &Recipe, draws: &Array2<f64>) {
    if curve.size == 0 {
        return;
    }
    let (estimate, bins) = (Array1::from_iter(curve.points.iter().map(|point| point.estimate)), curve.bins.clone());
    let bands = match config.correction {
        Correction::None => Coverage::of_clusters(config.level, period.clusters.count())
            .bands(estimate.view(), draws.slice(s![.., bins])),
        Correction::JackknifeT => {
            let refits: Vec<_> = period.leaving_one_out().iter().map(|moments| recipe.fit(moments)).collect();
            let replicates =
                Array2::from_shape_fn((refits.len(), bins.len()), |(cluster, bin)| refits[cluster][bins.start + bin]);
            jackknife::bands(estimate.view(), replicates.view(), config.level, config.draws, config.seed)
        }
    };
    for (index, point) in curve.points.iter_mut().enumerate() {
        point.std_error = Some(bands.std_error[index]);
        point.pointwise = Some([bands.lower[index], bands.upper[index]]);
        point.simultaneous = Some([bands.simultaneous_lower[index], bands.simultaneous_upper[index]]);
    }
}
