//! NetCDF-3 and NetCDF-4 files. No other file knows the crates that read them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, limits};
use hdf5_reader::{FilterRegistry, Hdf5File};
use netcdf_reader::{
    FileStorage, NcFile, NcMetadataMode, NcOpenOptions, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable,
};

use crate::unpack::{damaged, guarded};

/// HDF5's number for the filter that stores all first bytes of values, then all second ones, and so on.
const SHUFFLE: u16 = 2;

pub fn is_netcdf(head: &[u8]) -> bool {
    head.starts_with(b"CDF") || head.starts_with(b"\x89HDF")
}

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
    pub name: String,
    /// Each one's name and length.
    pub dimensions: Vec<(String, usize)>,
    pub stored: Stored,
    texts: BTreeMap<String, String>,
    numbers: BTreeMap<String, Vec<f64>>,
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
        Self {
            name: variable.name.clone(),
            dimensions: variable.dimensions.iter().map(|axis| (axis.name.clone(), axis.size as usize)).collect(),
            stored,
            texts: attributes.clone().filter_map(|own| Some((own.name.clone(), own.value.as_string()?))).collect(),
            numbers: attributes.filter_map(|own| Some((own.name.clone(), own.value.as_f64_vec()?))).collect(),
        }
    }

    /// An attribute's text, which is empty if there is none.
    pub fn text(&self, attribute: &str) -> &str {
        self.texts.get(attribute).map_or("", |text| text.trim_matches(|c: char| c.is_whitespace() || c == '\0'))
    }

    /// An attribute's numbers. Some files write one as text.
    pub fn numbers(&self, attribute: &str) -> Vec<f64> {
        self.numbers.get(attribute).cloned().unwrap_or_else(|| self.text(attribute).parse().into_iter().collect())
    }

    /// The whole of each dimension.
    pub fn everything(&self) -> Vec<Range<usize>> {
        self.dimensions.iter().map(|(_, length)| 0..*length).collect()
    }
}

/// Numbers as they are stored, last dimension fastest.
pub enum Values {
    Short(Vec<i16>),
    Single(Vec<f32>),
    Double(Vec<f64>),
}

impl Values {
    pub fn widened(self) -> Vec<f64> {
        match self {
            Self::Short(values) => values.into_iter().map(f64::from).collect(),
            Self::Single(values) => values.into_iter().map(f64::from).collect(),
            Self::Double(values) => values,
        }
    }
}

pub struct Dataset {
    pub path: PathBuf,
    pub variables: Vec<NetcdfVariable>,
    file: NcFile,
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
    pub fn open(path: &Path, cache_bytes: usize) -> Result<Self> {
        let open = || -> netcdf_reader::Result<Self> {
            let mut filters = FilterRegistry::new();
            filters.register(SHUFFLE, Box::new(|_, data, size| Ok(unshuffle(data, size))));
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
            let file = NcFile::from_storage_with_options(Arc::new(FileStorage::open(path)?), options)?;
            Ok(Self {
                path: path.to_owned(),
                variables: file.variables()?.iter().map(NetcdfVariable::new).collect(),
                file,
            })
        };
        let dataset = guarded(path, || open().map_err(|error| damaged(path, error)))?;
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
        self.variables.iter().find(|variable| variable.name == name)
    }

    /// An error about a variable.
    pub fn error(&self, variable: &NetcdfVariable, problem: impl std::fmt::Display) -> Error {
        Error::at(&self.path, format!("variable {}", excerpt(&variable.name)), problem)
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
        let name = &variable.name;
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
        let (found, values) = guarded(&self.path, || read().map_err(|error| damaged(&self.path, error)))?;
        if found == count { Ok(values) } else { Err(damaged(&self.path, "a variable is shorter than its header says")) }
    }

    pub fn strings(&self, variable: &NetcdfVariable) -> Result<Vec<String>> {
        guarded(&self.path, || {
            self.file.read_variable_as_strings(&variable.name).map_err(|error| damaged(&self.path, error))
        })
    }

    /// A chunk's length along each dimension; `None` if the variable is stored in one piece.
    pub fn chunk_shape(&self, variable: &NetcdfVariable) -> Option<Vec<usize>> {
        let find = || {
            Some(
                Hdf5File::open(&self.path)
                    .ok()?
                    .dataset(&variable.name)
                    .ok()?
                    .chunks()?
                    .iter()
                    .map(|&length| length as usize)
                    .collect(),
            )
        };
        self.file.as_classic().is_none().then(|| guarded(&self.path, || Ok(find())).ok()?)?
    }
}
