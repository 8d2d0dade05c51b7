//! The row groups of a Parquet file, decoded by polars.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use cropcurve_base::{Error, Result, limits, parallel};
use polars_arrow::datatypes::Field;
use polars_buffer::Buffer;
use polars_error::{PolarsError, PolarsResult};
use polars_parquet::read::{self, BasicDecompressor, FileMetadata, PageReader, RowGroupMetadata};

use super::arrow::Cells;
use super::columnar::{Group, Groups, is_data};
use crate::unpack::{damaged, guarded};

/// Writers close a page at about half this size.
const USUAL_PAGE_BYTES: i64 = 2 << 20;

/// Where a Parquet table's bytes are.
pub enum Source {
    /// In a file of their own, of which only one row group at a time is in memory.
    File(Mutex<File>),
    /// In memory, since they had to be unpacked.
    Held(Buffer<u8>),
}

impl Source {
    /// The file at `path`, if it is a Parquet file as it stands, and not one that is packed.
    pub fn plain_file(path: &Path) -> Option<Self> {
        let mut file = File::open(path).ok()?;
        let mut magic = [0; 4];
        file.read_exact(&mut magic).ok()?;
        (&magic == b"PAR1").then(|| Self::File(Mutex::new(file)))
    }

    fn metadata(&self) -> PolarsResult<FileMetadata> {
        match self {
            Self::File(file) => read::read_metadata(&mut *file.lock().unwrap_or_else(PoisonError::into_inner)),
            Self::Held(bytes) => read::read_metadata(&mut Cursor::new(&bytes[..])),
        }
    }

    fn bytes(&self, range: Range<u64>) -> PolarsResult<Buffer<u8>> {
        let mut file = match self {
            Self::File(file) => file.lock().unwrap_or_else(PoisonError::into_inner),
            Self::Held(bytes) => return Ok(bytes.clone().sliced(range.start as usize..range.end as usize)),
        };
        // The range is the file's own claim, so it is checked before memory is taken for it.
        let length = range.end.saturating_sub(range.start);
        if range.end > file.metadata()?.len() || length > limits::HELD_BYTES {
            return Err(PolarsError::ComputeError("a column lies beyond the end of the file".into()));
        }
        let mut bytes = vec![0; length as usize];
        file.seek(SeekFrom::Start(range.start))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

pub struct RowGroups {
    source: Source,
    metadata: FileMetadata,
    fields: Vec<Field>,
    next_group: usize,
}

impl RowGroups {
    pub fn open(path: &Path, source: Source) -> Result<Self> {
        let (metadata, fields) = guarded(path, || {
            let metadata = source.metadata().map_err(|error| damaged(path, error))?;
            let schema = read::infer_schema(&metadata).map_err(|error| damaged(path, error))?;
            Ok((metadata, schema.into_iter_values().filter(is_data).collect()))
        })?;
        Ok(Self { source, metadata, fields, next_group: 0 })
    }

    fn decode(&self, group: &RowGroupMetadata, field: &Field) -> PolarsResult<Cells> {
        let chunks: Vec<_> = group.columns_under_root_iter(&field.name).into_iter().flatten().collect();
        let chunk = match chunks[..] {
            [chunk] if !field.dtype.is_nested() => chunk,
            _ => return Ok(Cells::unreadable(group.num_rows())),
        };
        let bytes = self.source.bytes(chunk.byte_range())?;
        let pages = PageReader::new(Cursor::new(bytes), chunk, Vec::new(), limits::HELD_BYTES as usize / 4);
        let types = vec![&chunk.descriptor().descriptor.primitive_type];
        // polars would fill a page's buffer byte by byte, which in an unoptimised build takes longer than the decoding.
        let buffer = vec![0; chunk.uncompressed_size().clamp(0, USUAL_PAGE_BYTES) as usize];
        let (arrays, _) =
            read::column_iter_to_arrays(vec![BasicDecompressor::new(pages, buffer)], types, field.clone(), None)?;
        let parts = arrays.iter().map(|array| Cells::of(&**array)).collect::<PolarsResult<Vec<_>>>()?;
        Ok(parts.into_iter().reduce(Cells::followed_by).unwrap_or(Cells::Text(Vec::new())))
    }
}

impl Groups for RowGroups {
    fn fields(&self) -> &[Field] {
        &self.fields
    }

    fn next(&mut self, path: &Path) -> Result<Option<Group>> {
        let Some(group) = self.metadata.row_groups.get(self.next_group) else { return Ok(None) };
        let rows = group.num_rows();
        if rows.saturating_mul(self.fields.len()) > limits::HELD_CELLS {
            let problem =
                format!("has a row group past the limit of {} cells; save it in smaller ones", limits::HELD_CELLS);
            return Err(Error::in_file(path, problem));
        }
        let decode = |field| guarded(path, || self.decode(group, field).map_err(|error| damaged(path, error)));
        let columns = parallel::each(&self.fields, decode)?;
        if columns.iter().any(|column| column.len() < rows) {
            return Err(damaged(path, "a column ends early"));
        }
        self.next_group += 1;
        Ok(Some(Group { rows, columns }))
    }
}
