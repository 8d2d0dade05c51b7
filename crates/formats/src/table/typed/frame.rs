//! Data frames that a caller hands over in place of files.
//!
//! In a config, a frame stands as a path such as `<frame crops.maize.yields>`. So it takes the same way as a file through
//! every reader, and every message names it.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::RefUnwindSafe;
use std::path::Path;
use std::sync::Arc;

use cropcurve_base::message::{excerpt, file_name};
use cropcurve_base::{Error, Result, parallel};
use polars_arrow::array::{Array, StructArray};
use polars_arrow::datatypes::Field;
use sha2::{Digest, Sha256};

use super::arrow::Cells;
use super::columnar::{Group, Groups, is_data};
use crate::unpack::guarded;

/// A group of rows has about this many cells, so that a long frame is never copied whole.
const GROUP_CELLS: usize = 1 << 20;

/// Whether `path` is the name of a frame, perhaps under a folder.
pub fn is_frame(path: &Path) -> bool {
    let name = file_name(path);
    name.starts_with("<frame ") && name.ends_with('>')
}

/// A table in memory. Cloning it copies no cell.
#[derive(Clone)]
pub struct InputFrame {
    fields: Vec<Field>,
    /// The columns of each group of rows that is still to be read, with the last group first.
    groups: Vec<Vec<Box<dyn Array>>>,
}

impl InputFrame {
    /// Each of the `batches` has some rows of all the `fields`.
    pub fn new(fields: &[Field], batches: &[StructArray]) -> Self {
        let group_rows = GROUP_CELLS.div_ceil(fields.len().max(1));
        let mut groups = Vec::new();
        for batch in batches {
            for first in (0..batch.len()).step_by(group_rows) {
                let rows = group_rows.min(batch.len() - first);
                let columns = fields.iter().zip(batch.values()).filter(|(field, _)| is_data(field));
                groups.push(columns.map(|(_, column)| column.sliced(first, rows)).collect());
            }
        }
        groups.reverse();
        Self { fields: fields.iter().filter(|field| is_data(field)).cloned().collect(), groups }
    }

    /// The bytes of its names and cells, and their SHA-256. It does not matter how the rows are cut into batches.
    pub fn digest(mut self, path: &Path) -> Result<(u64, Vec<u8>)> {
        let mut columns: Vec<_> = self.fields.iter().map(|field| ColumnDigest::new(&field.name)).collect();
        while let Some(group) = self.next(path)? {
            parallel::map(columns.iter_mut().zip(group.columns), |(column, cells)| column.add(&cells));
        }
        let bytes = columns.iter().map(|column| column.bytes).sum();
        let mut hasher = Sha256::new();
        for column in columns {
            hasher.update(column.hasher.finalize());
        }
        Ok((bytes, hasher.finalize().to_vec()))
    }
}

impl Groups for InputFrame {
    fn fields(&self) -> &[Field] {
        &self.fields
    }

    fn next(&mut self, path: &Path) -> Result<Option<Group>> {
        let Some(arrays) = self.groups.pop() else { return Ok(None) };
        let columns = parallel::each(self.fields.iter().zip(&arrays), |(field, array)| {
            let place = format!("column {}", excerpt(&field.name));
            guarded(path, || Cells::of(&**array).map_err(|error| Error::at(path, place, error)))
        })?;
        Ok(Some(Group { rows: arrays.first().map_or(0, |array| array.len()), columns }))
    }
}

struct ColumnDigest {
    hasher: Sha256,
    bytes: u64,
}

impl ColumnDigest {
    fn new(name: &str) -> Self {
        let mut digest = Self { hasher: Sha256::new(), bytes: 0 };
        digest.add(&Cells::Text(vec![name.to_owned()]));
        digest
    }

    /// Each cell begins with a letter for its kind, and a text with its length, so that no two columns give the same bytes.
    fn add(&mut self, cells: &Cells) {
        let mut bytes = Vec::new();
        let mut push = |kind: u8, word: u64, text: &str| {
            bytes.push(kind);
            bytes.extend_from_slice(&word.to_le_bytes());
            bytes.extend_from_slice(text.as_bytes());
        };
        match cells {
            Cells::Whole(values) => values.iter().for_each(|value| match value {
                Some(value) => push(b'w', value.cast_unsigned(), ""),
                None => push(b'm', 0, ""),
            }),
            Cells::Real(values) => values.iter().for_each(|value| push(b'r', value.to_bits(), "")),
            Cells::Text(texts) => texts.iter().for_each(|text| push(b't', text.len() as u64, text)),
        }
        self.hasher.update(&bytes);
        self.bytes += bytes.len() as u64;
    }
}

/// The frames of a study, by name. Two of these are equal if their names are: a frame's content, like a file's, enters
/// the cache's key through its fingerprint.
#[derive(Clone, Default)]
pub struct InputFrames(Arc<BTreeMap<String, InputFrame>>);

impl InputFrames {
    pub fn new(frames: BTreeMap<String, InputFrame>) -> Self {
        Self(Arc::new(frames))
    }

    /// The frame that `path` stands for, if it stands for one.
    pub fn get(&self, path: &Path) -> Option<InputFrame> {
        self.0.get(path.file_name()?.to_str()?).cloned()
    }

    /// The `message` with each frame called by its name alone, where a reader has taken it for a file under `data`.
    pub fn without_folder(&self, message: String, data: &Path) -> String {
        self.0.keys().fold(message, |message, name| message.replace(&data.join(name).display().to_string(), name))
    }
}

// Arrow's arrays never change, so a panic cannot leave one half-written. A `Study` holds frames, and must keep this trait.
impl RefUnwindSafe for InputFrame {}

impl PartialEq for InputFrames {
    fn eq(&self, other: &Self) -> bool {
        self.0.keys().eq(other.0.keys())
    }
}

impl Eq for InputFrames {}

impl Hash for InputFrames {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.keys().for_each(|name| name.hash(state));
    }
}

impl fmt::Debug for InputFrames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}
