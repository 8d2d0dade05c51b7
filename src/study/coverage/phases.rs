//! Coverage of the joint model's interval at +2 °C, with smooth curves planted that its hinges do not span.

use std::path::Path;

use cropcurve_base::Result;
use cropcurve_base::parallel::each;
use cropcurve_exposure::variable::Binned;
use cropcurve_fpls::random::stream;
use cropcurve_sources::weather::synthetic::{Plant, Truth};
use ndarray::{Array1, s};

use super::noise::{Noise, Pool};
use super::planted::{self, holds};
use crate::controls::cells::Cells;
use crate::panel::{Row, has_areas};
use crate::study::fit::sample::Sample;
use crate::study::joint::Through;
use crate::study::joint::model::Model;

const TRUTH: Truth = Truth { crop: 0, plant: Plant::Phases };

/// What the planted curves add to a `row`'s log yield, in its weather as it was or under the warming.
fn planted_effect(row: &Row, is_warmed: bool) -> f64 {
    let mut total = 0.0;
    for (phase, stored) in row.weather.phases.iter().enumerate() {
        for &variable in Through::All.variables() {
            let mut days = [0.0; Binned::MOST_BINS];
            stored.days_by_bin(variable, is_warmed, &mut days[..variable.bins()]);
            total += (0..variable.bins()).map(|bin| days[bin] * TRUTH.in_phase(variable, phase, bin)).sum::<f64>();
        }
    }
    total
}

/// The true change in the production of some `rows`, in percent.
fn true_percent(rows: &[Row]) -> f64 {
    let by_area = has_areas(rows);
    let warmed =
        rows.iter().map(|row| row.production(by_area) * (planted_effect(row, true) - planted_effect(row, false)).exp());
    100.0 * (warmed.sum::<f64>() / rows.iter().map(|row| row.production(by_area)).sum::<f64>() - 1.0)
}

/// For each of some `noises`, the share of so many `draws` in which the interval holds the truth. The exposures are those
/// of the first crop of the unweighted study in the text `config`, and the noise is made from its real residuals.
pub fn joint_warming(config: &str, data: &Path, noises: &[Noise], draws: usize) -> Result<Vec<f64>> {
    let (config, panel) = planted::load(config, data)?;
    let sample = Sample::new(&config, &panel)?;
    let model = Model::new(&sample);
    let columns = model.residuals()?;
    let real = model.fit(&Cells::new(columns.clone().into(), &sample.residuals))?;
    let pool = Pool::new(
        &sample.residuals,
        &(&columns.slice(s![.., -1]) - columns.slice(s![.., ..-1]).dot(&real.coefficients)),
    );
    let signal: Array1<f64> = sample.controls.rows.iter().map(|row| planted_effect(row, false)).collect();
    let truth = true_percent(&sample.rows);
    let projection = sample.controls.without_rain(&panel, &config.controls)?;
    let is_held = |noise: Noise, draw: usize| {
        let mut stream = stream(config.inference.seed, "joint", &[noise as u64, draw as u64]);
        let log_yield = &signal + &pool.draw(noise, &sample.residuals, &mut stream);
        let mut data = columns.clone();
        data.slice_mut(s![.., -1..]).assign(&projection.residuals(1, &|row, values| values[0] = log_yield[row]));
        let fit = model.fit(&Cells::new(data.into(), &sample.residuals))?;
        Ok(holds(model.warming(&fit, &[Through::All.variables()])[0].percent(sample.level()).interval, truth))
    };
    // The draws go one at a time, since each is parallel within and holds a copy of the columns.
    each(noises, |&noise| Ok((0..draws).map(|draw| is_held(noise, draw)).sum::<Result<f64>>()? / draws as f64))
}
