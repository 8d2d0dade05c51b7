//! Experiment 3: how often the test rejects β when the true slope is β(s) + δs.

use super::LEVEL;
use super::design::{DS, POINTS, Runner, grid, share};
use super::size::statistic_at;
use crate::error::Result;
use crate::estimate::principal::Spectrum;

/// The values of δ lie closer together near zero, where the curve bends.
const DELTAS: [f64; 15] = [-1.0, -0.75, -0.5, -0.4, -0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0];

pub struct Power {
    pub model: u8,
    pub n: usize,
    /// Each δ and its share of rejections.
    pub curve: Vec<(f64, f64)>,
}

pub fn run(runner: &Runner, components: usize) -> Result<Power> {
    let tilt = grid().dot(&runner.model.frame);
    let draws = runner.each(|mut sample, _| {
        // The curves, and so K and its spectrum, are the same for every δ.
        let mut moments = sample.moments();
        let spectrum = Spectrum::of(&moments)?;
        let (untilted, shift) = (sample.y.clone(), sample.x.dot(&tilt) * DS);
        let rejects = |&delta: &f64| {
            sample.y = &untilted + &shift * delta;
            moments.set_response(sample.x.view(), sample.y.view());
            let statistic = statistic_at(runner.model, &moments, components);
            sample.variance(&spectrum.pilot(&moments, POINTS))?.rejects(statistic, LEVEL)
        };
        DELTAS.iter().map(rejects).collect::<Result<Vec<bool>>>()
    })?;
    let curve =
        DELTAS.iter().enumerate().map(|(index, &delta)| (delta, share(draws.iter().map(|draw| draw[index])))).collect();
    Ok(Power { model: runner.model.number, n: runner.n, curve })
}
