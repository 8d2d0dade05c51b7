//! What a raster's stored numbers mean: their scale, their offset, and those that mark a gap.

/// So many markers are tested in the same pass that scales. Few files have more.
const QUICK_MARKERS: usize = 2;

/// From stored numbers to values, as the CF conventions and GDAL have it.
#[derive(Clone, Debug)]
pub struct Packing {
    /// What is added to a negative number that is meant to be unsigned.
    pub wrap: f64,
    /// The stored numbers that mark a missing value.
    pub markers: Vec<f64>,
    /// The least and the greatest stored number that is a value.
    pub valid: [f64; 2],
    pub scale: f64,
    pub offset: f64,
}

impl Default for Packing {
    /// For numbers that are their own values.
    fn default() -> Self {
        Self { wrap: 0.0, markers: Vec::new(), valid: [f64::MIN, f64::MAX], scale: 1.0, offset: 0.0 }
    }
}

impl Packing {
    /// The same, with each value then multiplied by `scale` and moved by `offset`.
    pub fn then(&self, scale: f64, offset: f64) -> Self {
        Self { scale: self.scale * scale, offset: self.offset * scale + offset, ..self.clone() }
    }

    /// Turns stored `numbers` into values, with NaN for those that are missing.
    pub fn unpack(&self, numbers: &mut [f64]) {
        let Self { wrap, valid: [least, most], scale, offset, .. } = *self;
        // Markers are compared in single precision, since a file may give its marker in one type and its numbers in another.
        let marker = |index: usize| self.markers.get(index).map_or(f32::NAN, |&marker| marker as f32);
        let unsigned = |number: f64| if number < 0.0 { number + wrap } else { number };
        for rare in (QUICK_MARKERS..self.markers.len()).map(marker) {
            numbers.iter_mut().filter(|number| unsigned(**number) as f32 == rare).for_each(|number| *number = f64::NAN);
        }
        let [first, second]: [f32; QUICK_MARKERS] = std::array::from_fn(marker);
        for slot in numbers {
            let number = unsigned(*slot);
            let is_value = (number as f32 != first) & (number as f32 != second) & (number >= least) & (number <= most);
            *slot = if is_value { number * scale + offset } else { f64::NAN };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_marker_is_a_gap_in_either_precision_and_the_rest_is_scaled() {
        let markers = vec![f64::from(-99.9f32), 1.0, 2.0, 3.0];
        let packing = Packing { markers, valid: [-100.0, 50.0], scale: 2.0, offset: 1.0, ..Packing::default() };
        let mut numbers = [-99.9, 1.0, 2.0, 3.0, 51.0, f64::INFINITY, 4.0];
        packing.unpack(&mut numbers);
        assert!(numbers[..6].iter().all(|number| number.is_nan()));
        assert_eq!(numbers[6], 9.0);
    }
}
