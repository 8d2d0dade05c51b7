//! NetCDF-3 and NetCDF-4 files. No other file knows the crates that read them.

use std::collections::BTreeMap;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, limits};
use hdf5_reader::{FilterRegistry, Hdf5File};
use netcdf_reader::{
    FileStorage, NcAttrValue, NcFile, NcMetadataMode, NcOpenOptions, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable,
};

use crate::member::{Member, OnDisk};
use crate::raster::layer::Array;
use crate::raster::packing::Packing;
use crate::raster::window::Values;
use crate::unpack::{Capped, damaged, guarded};

/// HDF5's number for the filter that stores all first bytes of values, then all second ones, and so on.
const SHUFFLE: u16 = 2;
const ZSTANDARD: u16 = 32_015;

/// How a variable's numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stored {
    Signed { bits: i32 },
    Unsigned { bits: i32 },
    Single,
    Double,
    Text,
}

#[derive(Clone, Debug)]
pub struct NetcdfVariable {
    pub array: Array,
    /// Each one's name and length.
    pub dimensions: Vec<(String, usize)>,
    pub stored: Stored,
    numbers: BTreeMap<String, Vec<f64>>,
    /// Whether the attributes that give its valid range are of its own type.
    has_range_as_stored: bool,
}

/// Whether an attribute's `value` is of the type that a variable is `stored` in, leaving aside the sign.
fn is_of_type(value: &NcAttrValue, stored: Stored) -> bool {
    let bits = match value {
        NcAttrValue::Bytes(_) | NcAttrValue::UBytes(_) => 8,
        NcAttrValue::Shorts(_) | NcAttrValue::UShorts(_) => 16,
        NcAttrValue::Ints(_) | NcAttrValue::UInts(_) => 32,
        _ => return false,
    };
    stored == Stored::Signed { bits } || stored == Stored::Unsigned { bits }
}

impl NetcdfVariable {
    fn new(variable: &NcVariable) -> Self {
        let stored = match variable.dtype {
            NcType::Byte => Stored::Signed { bits: 8 },
            NcType::Short => Stored::Signed { bits: 16 },
            NcType::Int => Stored::Signed { bits: 32 },
            NcType::Int64 => Stored::Signed { bits: 64 },
            NcType::UByte => Stored::Unsigned { bits: 8 },
            NcType::UShort => Stored::Unsigned { bits: 16 },
            NcType::UInt => Stored::Unsigned { bits: 32 },
            NcType::UInt64 => Stored::Unsigned { bits: 64 },
            NcType::Float => Stored::Single,
            NcType::Double => Stored::Double,
            _ => Stored::Text,
        };
        let attributes = variable.attributes.iter();
        let texts = attributes.clone().filter_map(|own| Some((own.name.clone(), own.value.as_string()?))).collect();
        let mut ranges = attributes.clone().filter(|own| own.name.starts_with("valid_"));
        Self {
            array: Array { name: variable.name.clone(), texts },
            dimensions: variable.dimensions.iter().map(|axis| (axis.name.clone(), axis.size as usize)).collect(),
            stored,
            has_range_as_stored: ranges.all(|own| is_of_type(&own.value, stored)),
            numbers: attributes.filter_map(|own| Some((own.name.clone(), own.value.as_f64_vec()?))).collect(),
        }
    }

    pub fn name(&self) -> &str {
        &self.array.name
    }

    pub fn has(&self, attribute: &str) -> bool {
        self.array.texts.contains_key(attribute) || self.numbers.contains_key(attribute)
    }

    /// An attribute's text, which is empty if there is none.
    pub fn text(&self, attribute: &str) -> &str {
        self.array.text(attribute)
    }

    pub fn number(&self, attribute: &str) -> Option<f64> {
        self.numbers(attribute).first().copied()
    }

    /// An attribute's numbers. Some files write one as text.
    pub fn numbers(&self, attribute: &str) -> Vec<f64> {
        self.numbers.get(attribute).cloned().unwrap_or_else(|| self.text(attribute).parse().into_iter().collect())
    }

    /// What its stored numbers mean.
    pub fn packing(&self) -> Packing {
        let (wrap, default_fill) = match self.stored {
            Stored::Signed { bits } if self.text("_Unsigned").eq_ignore_ascii_case("true") => (2f64.powi(bits), None),
            Stored::Signed { bits: 8 } | Stored::Unsigned { bits: 8 } | Stored::Text => (0.0, None),
            Stored::Signed { bits } => (0.0, Some(1.0 - 2f64.powi(bits - 1))),
            Stored::Unsigned { bits } => (0.0, Some(2f64.powi(bits) - 1.0)),
            Stored::Single | Stored::Double => (0.0, Some(9.969_209_968_386_869e36)),
        };
        // An attribute may be of a wider type than the numbers that it is compared with.
        let as_stored = |number: f64| match self.stored {
            Stored::Single => f64::from(number as f32),
            _ if number < 0.0 => number + wrap,
            _ => number,
        };
        let markers = self.number("_FillValue").or(default_fill).into_iter().chain(self.numbers("missing_value"));
        let scale = self.number("scale_factor").unwrap_or(1.0);
        let offset = self.number("add_offset").unwrap_or(0.0);
        // A packed variable's range is of its stored numbers. One of another type may be of its values, and is not used.
        let has_range = self.has_range_as_stored || (scale == 1.0 && offset == 0.0);
        let range = self.numbers("valid_range");
        let limit = |attribute, index: usize| {
            self.number(attribute).or(range.get(index).copied()).filter(|_| has_range).map(as_stored)
        };
        let valid = [limit("valid_min", 0).unwrap_or(f64::MIN), limit("valid_max", 1).unwrap_or(f64::MAX)];
        Packing { wrap, markers: markers.map(as_stored).collect(), valid, scale, offset }
    }

    /// The whole of each dimension.
    pub fn everything(&self) -> Vec<Range<usize>> {
        self.dimensions.iter().map(|(_, length)| 0..*length).collect()
    }
}

pub struct Dataset {
    pub path: PathBuf,
    pub variables: Vec<NetcdfVariable>,
    file: NcFile,
    on_disk: Arc<OnDisk>,
}

fn unzstd(data: &[u8]) -> hdf5_reader::error::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Capped::new(zstd::Decoder::new(data)?, limits::CHUNK_BYTES as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn failure(path: &Path, error: netcdf_reader::Error) -> Error {
    match error {
        netcdf_reader::Error::Hdf5(hdf5_reader::error::Error::UnsupportedFilter(filter)) => {
            let cure = "rewrite it, as with `nccopy -F none IN.nc OUT.nc`";
            Error::in_file(path, format!("is compressed with an HDF5 filter that is not read ({filter}); {cure}"))
        }
        netcdf_reader::Error::UnsupportedFeature(feature) => {
            let cure = "rewrite it, as with `nccopy -k nc7 IN.nc OUT.nc`";
            Error::in_file(path, format!("uses a part of NetCDF that is not read ({feature}); {cure}"))
        }
        other => damaged(path, other),
    }
}

/// The crate's own loop checks every index, and takes as long as inflating does.
fn unshuffle(data: &[u8], size: usize) -> Vec<u8> {
    fn woven(low: &[u8], high: &[u8]) -> Vec<[u8; 2]> {
        low.iter().zip(high).map(|(&low, &high)| [low, high]).collect()
    }
    let plane = |byte: usize| &data[byte * (data.len() / size)..][..data.len() / size];
    match size {
        2 if data.len().is_multiple_of(2) => woven(plane(0), plane(1)).into_flattened(),
        4 if data.len().is_multiple_of(4) => {
            let bytes = plane(0).iter().zip(plane(1)).zip(plane(2).iter().zip(plane(3)));
            let word = |((a, b), (c, d)): ((&u8, &u8), (&u8, &u8))| {
                (u32::from(*a) | u32::from(*b) << 8 | u32::from(*c) << 16 | u32::from(*d) << 24).to_le_bytes()
            };
            bytes.map(word).collect::<Vec<_>>().into_flattened()
        }
        _ => hdf5_reader::filters::shuffle::unshuffle(data, size),
    }
}

impl Dataset {
    /// It keeps up to `cache_bytes` of unpacked chunks.
    pub fn open(member: &Member, cache_bytes: usize) -> Result<Self> {
        let path = &member.path;
        let on_disk = member.on_disk()?;
        let open = || -> netcdf_reader::Result<Self> {
            let mut filters = FilterRegistry::new();
            filters.register(SHUFFLE, Box::new(|_, data, size| Ok(unshuffle(data, size))));
            filters.register(ZSTANDARD, Box::new(|_, data, _| unzstd(data)));
            let options = NcOpenOptions {
                chunk_cache_bytes: cache_bytes,
                chunk_cache_slots: 1 << 14,
                metadata_mode: NcMetadataMode::Lossy,
                filter_registry: Some(filters),
                max_chunk_bytes: limits::CHUNK_BYTES,
                max_read_bytes: 8 * limits::GRID_CELLS,
                ..NcOpenOptions::default()
            };
            // Not mapped into memory, where a long file would come to fill it.
            let file = NcFile::from_storage_with_options(Arc::new(FileStorage::open(on_disk.path())?), options)?;
            Ok(Self {
                path: path.to_owned(),
                variables: file.variables()?.iter().map(NetcdfVariable::new).collect(),
                file,
                on_disk: on_disk.clone(),
            })
        };
        let dataset = guarded(path, || open().map_err(|error| failure(path, error)))?;
        let mut dimensions = dataset.variables.iter().flat_map(|variable| &variable.dimensions);
        if let Some((name, length)) = dimensions.find(|(_, length)| *length > limits::AXIS_LENGTH) {
            let problem = format!(
                "claims {length} values along {}, past the limit of {}; check the file, or cut it",
                excerpt(name),
                limits::AXIS_LENGTH
            );
            return Err(Error::in_file(path, problem));
        }
        Ok(dataset)
    }

    pub fn variable(&self, name: &str) -> Option<&NetcdfVariable> {
        self.variables.iter().find(|variable| variable.name() == name)
    }

    /// The position of the first of a `variable`'s dimensions that has coordinates for which `is_axis` holds, and those.
    pub fn find_axis(
        &self,
        variable: &NetcdfVariable,
        is_axis: impl Fn(&NetcdfVariable) -> bool,
    ) -> Option<(usize, &NetcdfVariable)> {
        variable.dimensions.iter().enumerate().find_map(|(position, dimension @ (name, _))| {
            let is_along =
                |other: &&NetcdfVariable| other.dimensions == std::slice::from_ref(dimension) && is_axis(other);
            let axis = self.variable(name).filter(is_along).or_else(|| self.variables.iter().find(is_along))?;
            Some((position, axis))
        })
    }

    /// All the values of a variable that has no gaps, such as an axis.
    pub fn coordinates(&self, variable: &NetcdfVariable) -> Result<Vec<f64>> {
        let Packing { scale, offset, .. } = variable.packing();
        let numbers = self.read(variable, &variable.everything())?.widened();
        Ok(numbers.into_iter().map(|number| number * scale + offset).collect())
    }

    /// Each cell's or step's two ends, where the `axis` has bounds.
    pub fn bounds(&self, axis: &NetcdfVariable) -> Result<Option<Vec<[f64; 2]>>> {
        let are_pairs = |bounds: &&NetcdfVariable| matches!(bounds.dimensions.split_last(), Some(((_, 2), along)) if along == axis.dimensions);
        let Some(bounds) = self.variable(axis.text("bounds")).filter(are_pairs) else { return Ok(None) };
        Ok(Some(self.coordinates(bounds)?.as_chunks().0.to_vec()))
    }

    /// An error about a variable.
    pub fn error(&self, variable: &NetcdfVariable, problem: impl std::fmt::Display) -> Error {
        Error::at(&self.path, format!("variable {}", excerpt(variable.name())), problem)
    }

    /// The stored numbers within a range of each dimension.
    pub fn read(&self, variable: &NetcdfVariable, ranges: &[Range<usize>]) -> Result<Values> {
        let count = ranges.iter().try_fold(1usize, |count, range| count.checked_mul(range.len()));
        let Some(count) = count.filter(|&count| count <= limits::GRID_CELLS) else {
            return Err(self.error(
                variable,
                format!("has more values than the limit of {}; cut it to the region", limits::GRID_CELLS),
            ));
        };
        let slice =
            |range: &Range<usize>| NcSliceInfoElem::Slice { start: range.start as u64, end: range.end as u64, step: 1 };
        let name = variable.name();
        let selection = NcSliceInfo { selections: ranges.iter().map(slice).collect() };
        let read = || -> netcdf_reader::Result<(usize, Values)> {
            macro_rules! typed {
                ($kind:path, $array:expr) => {{
                    let values = $array?.into_raw_vec_and_offset().0;
                    Ok((values.len(), $kind(values)))
                }};
            }
            match variable.stored {
                _ if ranges.is_empty() => typed!(Values::Double, self.file.read_variable_as_f64(name)),
                Stored::Single => typed!(Values::Single, self.file.read_variable_slice(name, &selection)),
                Stored::Signed { bits: 16 } => typed!(Values::Short, self.file.read_variable_slice(name, &selection)),
                _ => typed!(Values::Double, self.file.read_variable_slice_as_f64(name, &selection)),
            }
        };
        let (found, values) = guarded(&self.path, || read().map_err(|error| failure(&self.path, error)))?;
        if found == count { Ok(values) } else { Err(damaged(&self.path, "a variable is shorter than its header says")) }
    }

    pub fn strings(&self, variable: &NetcdfVariable) -> Result<Vec<String>> {
        guarded(&self.path, || {
            self.file.read_variable_as_strings(variable.name()).map_err(|error| failure(&self.path, error))
        })
    }

    /// A chunk's length along each dimension; `None` if the variable is stored in one piece.
    pub fn chunk_shape(&self, variable: &NetcdfVariable) -> Option<Vec<usize>> {
        if self.file.as_classic().is_some() {
            return None;
        }
        let find = || Hdf5File::open(self.on_disk.path()).ok()?.dataset(variable.name()).ok()?.chunks();
        let lengths = guarded(&self.path, || Ok(find())).ok()??;
        Some(lengths.iter().map(|&length| length as usize).collect())
    }
}
