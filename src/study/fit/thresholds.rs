//! Where yield peaks and where heat starts to hurt, each as the range of temperatures that the data cannot rule out.
//!
//! Each candidate has a score that is linear in the curve, and the true threshold has the highest. A candidate is
//! ruled out where another's lead over it is larger than the half-width of that lead's interval.

use cropcurve_exposure::TemperatureGrid;
use cropcurve_fpls::inference::two_way::TwoWayJackknife;
use ndarray::{Array1, Array2};

/// The search starts here, in °C. A dip in a curve further down is not put down to heat.
pub const COOLEST_CANDIDATE: usize = 20;

/// Each range is the least and the greatest candidate that is kept, as a bin's lower edge in °C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Thresholds {
    pub peak: [i32; 2],
    /// The bin from which the season's hotter days, taken together, cost the most.
    pub crossing: [i32; 2],
    /// The crossing's last candidate, one past the bins that are not thin. It stands for no harm in those bins.
    pub beyond_the_data: i32,
}

/// Some bins, and a column of `scores` for each that takes a curve to that bin's score.
pub struct Candidates {
    bins: Vec<usize>,
    scores: Array2<f64>,
}

impl Candidates {
    /// The candidates for the peak, and those for the crossing; `None` if every bin from 20 °C up is thin.
    pub fn on(grid: &TemperatureGrid) -> Option<[Self; 2]> {
        let peaks: Vec<usize> = grid.well_observed().filter(|&bin| bin >= COOLEST_CANDIDATE).collect();
        let crossings = [&peaks[..], &[peaks.last()? + 1]].concat();
        let scored = |bins: Vec<usize>, weight: &dyn Fn(usize, usize) -> f64| Self {
            scores: Array2::from_shape_fn((grid.bins().len(), bins.len()), |(bin, index)| weight(bin, bins[index])),
            bins,
        };
        Some([
            scored(peaks, &|bin, candidate| f64::from(bin == candidate)),
            scored(crossings, &|bin, candidate| if bin >= candidate { -grid.mean_days(bin) } else { 0.0 }),
        ])
    }

    /// The one with the highest score under `curve`.
    pub fn best(&self, curve: &Array1<f64>) -> i32 {
        let scores = curve.dot(&self.scores);
        let best = (0..scores.len()).fold(0, |best, index| if scores[index] > scores[best] { index } else { best });
        self.bins[best] as i32
    }

    fn range(&self, curve: &Array1<f64>, jackknife: &TwoWayJackknife, level: f64) -> [i32; 2] {
        let count = self.bins.len();
        // Column `own * count + other` gives the other candidate's lead over this one.
        let contrasts = Array2::from_shape_fn((curve.len(), count * count), |(bin, pair)| {
            self.scores[[bin, pair % count]] - self.scores[[bin, pair / count]]
        });
        let leads = curve.dot(&contrasts);
        let half_widths = jackknife.errors_of(contrasts.view()).half_widths(level);
        // No candidate leads the best one, so the range holds that at least.
        let mut range = [self.best(curve); 2];
        for (own, &bin) in self.bins.iter().enumerate() {
            if (own * count..(own + 1) * count).all(|pair| leads[pair] <= half_widths[pair]) {
                range = [range[0].min(bin as i32), range[1].max(bin as i32)];
            }
        }
        range
    }
}

impl Thresholds {
    /// `curve` is on all the bins of `grid`, as it is shown, and `jackknife` is its own.
    pub fn new(grid: &TemperatureGrid, curve: &Array1<f64>, jackknife: &TwoWayJackknife, level: f64) -> Option<Self> {
        let [peaks, crossings] = Candidates::on(grid)?;
        Some(Self {
            peak: peaks.range(curve, jackknife, level),
            crossing: crossings.range(curve, jackknife, level),
            beyond_the_data: *crossings.bins.last()? as i32,
        })
    }
}

#[cfg(test)]
mod tests {
    use cropcurve_fpls::inference::two_way::Trends;

    use super::*;

    /// A tent with its top at 26 °C, whose first bin below zero is 31 °C. Bins from 36 °C up are thin.
    fn ranges(std_error: f64) -> Thresholds {
        let grid = TemperatureGrid::new(std::array::from_fn(|bin| if bin < 36 { 1.0 } else { 0.1 }), 5.0);
        let curve = Array1::from_shape_fn(41, |bin| 4.5 - (bin as f64 - 26.0).abs());
        let none = Array2::zeros((41, 41));
        let jackknife = TwoWayJackknife {
            by_year: Array2::eye(41) * std_error.powi(2),
            by_group: none.clone(),
            by_cell: none,
            groups: 1,
            years: 100_000,
            trends: Trends { parameters: 1, years: 100_000 },
        };
        Thresholds::new(&grid, &curve, &jackknife, 0.95).unwrap()
    }

    #[test]
    fn the_ranges_hold_the_candidates_within_a_half_width_of_the_best() {
        assert_eq!(ranges(0.01), Thresholds { peak: [26, 26], crossing: [31, 31], beyond_the_data: 36 });
        // Two bins differ clearly by 1.96 √2 = 2.8. Starting k bins off the crossing costs k²/2, against 1.96 √k.
        assert_eq!(ranges(1.0), Thresholds { peak: [24, 28], crossing: [29, 33], beyond_the_data: 36 });
        assert_eq!(ranges(50.0), Thresholds { peak: [20, 35], crossing: [20, 36], beyond_the_data: 36 });
    }
}
