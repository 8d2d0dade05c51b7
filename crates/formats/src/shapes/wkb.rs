//! A GeoPackage's geometry: a short header, and then well-known binary.

use cropcurve_exposure::space::outline::Ring;

use super::feature::Polygon;

/// Real collections hold polygons, or at most other collections of them.
const DEEPEST: usize = 8;
/// The bytes of the box that may follow the header, for each value of its three bits in the flags.
const ENVELOPE_BYTES: [usize; 5] = [0, 32, 48, 48, 64];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Damaged,
    /// It has arcs of circles.
    Curved,
}

/// What is left of a geometry, and how the part that is being read is written.
struct Reader<'a> {
    rest: &'a [u8],
    is_little_endian: bool,
    /// The numbers in each point: two, and perhaps a height and a measure.
    dimensions: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        self.rest.split_off(..count).ok_or(Fault::Damaged)
    }

    fn count(&mut self) -> Result<usize, Fault> {
        let bytes = *self.take(4)?.first_chunk().ok_or(Fault::Damaged)?;
        Ok(if self.is_little_endian { u32::from_le_bytes(bytes) } else { u32::from_be_bytes(bytes) } as usize)
    }

    /// So many points. Their bytes are taken first, so that a false count asks for no memory.
    fn points(&mut self, count: usize) -> Result<Ring, Fault> {
        let (numbers, _) = self.take(count.saturating_mul(8 * self.dimensions))?.as_chunks();
        let number = |bytes| if self.is_little_endian { f64::from_le_bytes(bytes) } else { f64::from_be_bytes(bytes) };
        Ok(numbers.chunks(self.dimensions).map(|point| [number(point[0]), number(point[1])]).collect())
    }

    fn line(&mut self) -> Result<Ring, Fault> {
        let count = self.count()?;
        self.points(count)
    }

    /// Reads the start of a geometry, and gives the number of its kind.
    fn kind(&mut self) -> Result<usize, Fault> {
        self.is_little_endian = self.take(1)? == [1];
        let code = self.count()?;
        // The standard adds thousands for a height and a measure. GDAL's older form sets the two highest bits.
        let flagged = (code >> 30).count_ones() as usize;
        let code = code & 0x3fff_ffff;
        self.dimensions = 2 + flagged + [0, 1, 1, 2].get(code / 1000).ok_or(Fault::Damaged)?;
        Ok(code % 1000)
    }

    /// Adds the polygons of the next geometry to `all`. Points and lines have no area, and are passed over.
    fn add_polygons(&mut self, all: &mut Vec<Polygon>, depth: usize) -> Result<(), Fault> {
        match self.kind()? {
            1 => drop(self.points(1)?),
            2 => drop(self.line()?),
            3 => all.push((0..self.count()?).map(|_| self.line()).collect::<Result<_, _>>()?),
            // Several points, lines, polygons, geometries of any kind, or surfaces.
            4..=7 | 12 if depth < DEEPEST => (0..self.count()?).try_for_each(|_| self.add_polygons(all, depth + 1))?,
            8..=11 => return Err(Fault::Curved),
            _ => return Err(Fault::Damaged),
        }
        Ok(())
    }
}

/// The polygons in one `blob` of a GeoPackage's column of geometry.
pub fn geopackage_polygons(blob: &[u8]) -> Result<Vec<Polygon>, Fault> {
    let [b'G', b'P', _version, flags, _, _, _, _, rest @ ..] = blob else { return Err(Fault::Damaged) };
    let mut reader = Reader { rest, is_little_endian: true, dimensions: 2 };
    reader.take(*ENVELOPE_BYTES.get(usize::from(flags >> 1 & 0b111)).ok_or(Fault::Damaged)?)?;
    let mut polygons = Vec::new();
    reader.add_polygons(&mut polygons, 0)?;
    Ok(polygons)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A collection, in little-endian order, of one big-endian triangle of this `kind` whose points have three numbers.
    fn blob(kind: u32, points: u32) -> Vec<u8> {
        let mut blob = b"GP\0\x01\0\0\0\0\x01\x07\0\0\0\x01\0\0\0\0".to_vec();
        blob.extend([kind, 1, points].iter().flat_map(|number| number.to_be_bytes()));
        blob.extend([0.0, 0.0, 9.0, 2.0, 0.0, 9.0, 0.0, 1.0, 9.0f64].iter().flat_map(|number| number.to_be_bytes()));
        blob
    }

    #[test]
    fn heights_are_dropped_and_a_false_count_or_an_arc_is_a_fault() {
        for kind in [1003, 2003, 0x8000_0003] {
            assert_eq!(geopackage_polygons(&blob(kind, 3)), Ok(vec![vec![vec![[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]]]]));
        }
        assert_eq!(geopackage_polygons(&blob(1003, u32::MAX)), Err(Fault::Damaged));
        assert_eq!(geopackage_polygons(&blob(10, 3)), Err(Fault::Curved));
    }
}
