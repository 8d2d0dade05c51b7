//! The rows of a Parquet file, decoded by polars one row group at a time.

use std::io::Cursor;
use std::path::Path;

use csv::ByteRecord;
use polars::prelude::{PolarsError, PolarsResult};
use polars_arrow::array::{Array, BinaryViewArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, Field, TimeUnit};
use polars_buffer::Buffer;
use polars_compute::cast::cast_default;
use polars_parquet::read::{self, BasicDecompressor, FileMetadata, PageReader, RowGroupMetadata};

use super::number::Decimal;
use super::{Position, Records, spelling};
use crate::error::{Error, Result};
use crate::limits;
use crate::sources::unpack::{damaged, guarded};

/// How the name begins under which pandas stores row labels that have none.
const PANDAS_INDEX: &str = "__index_level_";

/// A column of one row group, as the text of each row in turn.
type Cells = Box<dyn Iterator<Item = String>>;

pub struct Rows {
    bytes: Buffer<u8>,
    metadata: FileMetadata,
    fields: Vec<Field>,
    mark: Decimal,
    next_group: usize,
    columns: Vec<Cells>,
    rows_left: usize,
    /// `None` before the header.
    row: Option<u64>,
}

fn cast<A: Array + Clone>(array: &dyn Array, to: ArrowDataType) -> PolarsResult<A> {
    let array = cast_default(array, &to)?;
    array.as_any().downcast_ref().cloned().ok_or_else(|| PolarsError::ComputeError("unexpected type".into()))
}

fn spelled(array: &dyn Array, mark: Decimal) -> PolarsResult<Cells> {
    use ArrowDataType as Type;
    fn each<T: polars_arrow::types::NativeType>(
        values: PrimitiveArray<T>,
        spell: impl Fn(T) -> String + 'static,
    ) -> Cells {
        Box::new(values.into_iter().map(move |value| value.map(&spell).unwrap_or_default()))
    }
    let dates = |per_day: f64| {
        let whole: Box<dyn Array> = match array.dtype() {
            Type::Date32 => cast_default(array, &Type::Int32)?,
            _ => array.to_boxed(),
        };
        Ok(each(cast(&*whole, Type::Int64)?, move |time: i64| spelling::date(1970, time as f64 / per_day)))
    };
    Ok(match array.dtype() {
        Type::Float32 => each(cast(array, Type::Float32)?, move |value: f32| spelling::number(value, mark)),
        Type::Float16 | Type::Float64 | Type::Decimal(..) | Type::Boolean => {
            each(cast(array, Type::Float64)?, move |value: f64| spelling::number(value, mark))
        }
        Type::Date32 => return dates(1.0),
        Type::Date64 | Type::Timestamp(TimeUnit::Millisecond, _) => return dates(864e5),
        Type::Timestamp(TimeUnit::Second, _) => return dates(864e2),
        Type::Timestamp(TimeUnit::Microsecond, _) => return dates(864e8),
        Type::Timestamp(TimeUnit::Nanosecond, _) => return dates(864e11),
        Type::BinaryView => {
            let bytes: BinaryViewArray = cast(array, Type::BinaryView)?;
            Box::new(
                (0..bytes.len()).map(move |row| String::from_utf8_lossy(bytes.get(row).unwrap_or_default()).into()),
            )
        }
        _ => match cast::<Utf8ViewArray>(array, Type::Utf8View) {
            Ok(texts) => Box::new((0..texts.len()).map(move |row| texts.get(row).unwrap_or_default().to_owned())),
            Err(_) => unreadable_cells(array.len()),
        },
    })
}

/// A column of lists or the like. It is an error only if a reader asks for its numbers.
fn unreadable_cells(rows: usize) -> Cells {
    Box::new(std::iter::repeat_n("(neither a number nor text)".to_owned(), rows))
}

impl Rows {
    pub fn open(path: &Path, bytes: Vec<u8>, mark: Decimal) -> Result<Self> {
        let (metadata, fields) = guarded(path, || {
            let metadata = read::read_metadata(&mut Cursor::new(&bytes)).map_err(|error| damaged(path, error))?;
            let schema = read::infer_schema(&metadata).map_err(|error| damaged(path, error))?;
            let fields = schema.into_iter_values().filter(|field| !field.name.starts_with(PANDAS_INDEX));
            Ok((metadata, fields.collect()))
        })?;
        let (bytes, columns) = (bytes.into(), Vec::new());
        Ok(Self { bytes, metadata, fields, mark, next_group: 0, columns, rows_left: 0, row: None })
    }

    fn decode(&self, group: &RowGroupMetadata, field: &Field) -> PolarsResult<Cells> {
        let chunks: Vec<_> = group.columns_under_root_iter(&field.name).into_iter().flatten().collect();
        let ([chunk], false) = (&chunks[..], field.dtype.is_nested()) else {
            return Ok(unreadable_cells(group.num_rows()));
        };
        let range = chunk.byte_range();
        let bytes = self.bytes.clone().sliced(range.start as usize..range.end as usize);
        let pages = PageReader::new(Cursor::new(bytes), chunk, Vec::new(), limits::HELD_BYTES as usize / 4);
        let types = vec![&chunk.descriptor().descriptor.primitive_type];
        let (arrays, _) =
            read::column_iter_to_arrays(vec![BasicDecompressor::new(pages, Vec::new())], types, field.clone(), None)?;
        let parts = arrays.iter().map(|array| spelled(&**array, self.mark)).collect::<PolarsResult<Vec<_>>>()?;
        Ok(Box::new(parts.into_iter().flatten()))
    }
}

impl Records for Rows {
    fn next(&mut self, path: &Path, row: &mut ByteRecord, _: usize) -> Result<Option<Position>> {
        row.clear();
        let Some(number) = self.row.replace(self.row.map_or(0, |row| row + 1)) else {
            row.extend(self.fields.iter().map(|field| field.name.as_str()));
            return Ok(Some(Position::Names));
        };
        while self.rows_left == 0 {
            let Some(group) = self.metadata.row_groups.get(self.next_group) else { return Ok(None) };
            if group.num_rows().saturating_mul(self.fields.len()) > limits::HELD_CELLS {
                let problem =
                    format!("has a row group past the limit of {} cells; save it in smaller ones", limits::HELD_CELLS);
                return Err(Error::in_file(path, problem));
            }
            let decode = |field| self.decode(group, field).map_err(|error| damaged(path, error));
            self.columns = guarded(path, || self.fields.iter().map(decode).collect())?;
            (self.rows_left, self.next_group) = (group.num_rows(), self.next_group + 1);
        }
        for column in &mut self.columns {
            row.push_field(column.next().ok_or_else(|| damaged(path, "a column ends early"))?.as_bytes());
        }
        self.rows_left -= 1;
        Ok(Some(Position::Row(number + 1)))
    }
}
