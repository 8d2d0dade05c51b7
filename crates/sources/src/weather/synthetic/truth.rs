//! The curves that synthetic yields follow.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_exposure::season::MOST_PHASES;
use cropcurve_exposure::variable::Binned;
use cropcurve_exposure::weather::SeasonWeather;
use serde::{Deserialize, Serialize};

/// What the curve of heat and the curve of moisture are multiplied by in the first phase, the second, and so on in turn.
const HEAT_BY_PHASE: [f64; 3] = [0.5, 1.6, 0.2];
const DROUGHT_BY_PHASE: [f64; 3] = [0.0, 0.6, 1.4];

/// Which curves are planted in the yields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Plant {
    /// One curve of temperature, for the whole season.
    #[default]
    Season,
    /// For each phase, a curve of temperature and, if there is a bucket, one of moisture.
    Phases,
}

impl Plant {
    pub fn is_usual(&self) -> bool {
        *self == Self::Season
    }
}

/// The curves of one crop.
#[derive(Clone, Copy, Debug)]
pub struct Truth {
    /// The crop's number in its study.
    pub crop: usize,
    pub plant: Plant,
}

impl Truth {
    /// A slow rise from 0 °C, and then a steep fall that each later crop meets a degree later.
    fn of_heat(self, temperature: f64) -> f64 {
        let heat = 1.5 * ((temperature - 29.0 - (self.crop % 4) as f64) / 1.5).exp().ln_1p();
        if temperature < 0.0 { 0.0 } else { 0.0003 * temperature - 0.0055 * heat }
    }

    /// The true β on bins 0 to 40; `None` where each phase has its own.
    pub fn of_season(self) -> Option<Vec<f64>> {
        let curve = (0..TemperatureGrid::BINS).map(|bin| self.of_heat(Binned::Temperature.middle(bin)));
        (self.plant == Plant::Season).then(|| curve.collect())
    }

    /// What a day in one `bin` of a `variable` adds to log yield, during a `phase`.
    pub fn in_phase(self, variable: Binned, phase: usize, bin: usize) -> f64 {
        let value = variable.middle(bin);
        match (self.plant, variable) {
            (Plant::Season, Binned::Moisture) => 0.0,
            (Plant::Season, _) => self.of_heat(value),
            (Plant::Phases, Binned::Moisture) => -0.012 * DROUGHT_BY_PHASE[phase % 3] * (1.0 - value).powi(2),
            (Plant::Phases, _) => HEAT_BY_PHASE[phase % 3] * self.of_heat(value),
        }
    }

    /// Gives the function from a season's weather to what that adds to log yield.
    pub fn effect(self) -> impl Fn(&SeasonWeather) -> f64 {
        let of_season = self.of_season();
        let curves = move |phase| {
            [Binned::Temperature, Binned::Moisture].map(|variable| {
                (variable, (0..variable.bins()).map(|bin| self.in_phase(variable, phase, bin)).collect::<Vec<_>>())
            })
        };
        let by_phase: Vec<_> = (0..MOST_PHASES).map(curves).collect();
        let dot = |days: &[f64], curve: &[f64]| days.iter().zip(curve).map(|(days, effect)| days * effect).sum::<f64>();
        move |weather| {
            if let Some(curve) = &of_season {
                return dot(&weather.totals.bins(), curve);
            }
            let mut total = 0.0;
            let mut days = [0.0; Binned::MOST_BINS];
            for (phase, curves) in weather.phases.iter().zip(&by_phase) {
                for (variable, curve) in curves {
                    phase.days_by_bin(*variable, false, &mut days[..curve.len()]);
                    total += dot(&days, curve);
                }
            }
            total
        }
    }
}
