//! What a stretch of weather adds up to.

/// The lowest threshold that is kept, in °C.
pub const COLDEST: i32 = -5;
/// The highest threshold, and the lower edge of the last bin, which is open.
pub const HOTTEST: i32 = 40;
/// Thresholds from [`COLDEST`] to [`HOTTEST`].
pub const THRESHOLDS: usize = (HOTTEST - COLDEST + 1) as usize;
/// Bins from 0 °C up, which are the ones that are fitted.
pub const BINS: usize = HOTTEST as usize + 1;
/// Thresholds below 0 °C.
pub const BELOW_ZERO: usize = THRESHOLDS - BINS;

/// Days at or above each threshold, and precipitation in mm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Totals {
    pub times: [f64; THRESHOLDS],
    pub precipitation: f64,
}

impl Totals {
    pub const ZERO: Self = Self { times: [0.0; THRESHOLDS], precipitation: 0.0 };

    pub fn add(&mut self, other: &Self) {
        self.times.iter_mut().zip(&other.times).for_each(|(sum, time)| *sum += time);
        self.precipitation += other.precipitation;
    }

    /// Days in each 1 °C bin, from [`COLDEST`] up.
    #[inline]
    pub fn bins(&self) -> [f64; THRESHOLDS] {
        let mut bins = self.times;
        bins.iter_mut().zip(&self.times[1..]).for_each(|(bin, above)| *bin -= above);
        bins
    }

    /// The totals that have these days in each bin.
    pub fn from_bins(mut bins: [f64; THRESHOLDS], precipitation: f64) -> Self {
        for index in (1..THRESHOLDS).rev() {
            bins[index - 1] += bins[index];
        }
        Self { times: bins, precipitation }
    }
}

/// The temperature of the threshold at `index`, in °C.
pub fn temperature(index: usize) -> i32 {
    index as i32 + COLDEST
}

/// The column name of the threshold at `index`, as in Schlenker's archive.
pub fn time_column(index: usize) -> String {
    format!("time{}C", temperature(index)).replace('-', "Minus")
}
