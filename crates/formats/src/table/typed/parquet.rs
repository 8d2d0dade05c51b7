//! The rows of a Parquet file, decoded by polars one row group at a time. Its numbers never pass through text.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use cropcurve_base::{Error, Result, limits, parallel};
use csv::ByteRecord;
use jiff::Timestamp;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use polars_arrow::array::{Array, BinaryViewArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, Field, TimeUnit};
use polars_arrow::types::NativeType;
use polars_buffer::Buffer;
use polars_compute::cast::cast_default;
use polars_error::{PolarsError, PolarsResult};
use polars_parquet::read::{self, BasicDecompressor, FileMetadata, PageReader, RowGroupMetadata};

use super::spelling;
use crate::table::{Position, Records, Stored};
use crate::unpack::{damaged, guarded};

/// How the name begins under which pandas stores row labels that have none.
const PANDAS_INDEX: &str = "__index_level_";

/// Writers close a page at about half this size.
const USUAL_PAGE_BYTES: i64 = 2 << 20;
const DAY_SECONDS: f64 = 86_400.0;

/// A column of one row group.
enum Cells {
    Whole(Vec<Option<i64>>),
    /// A missing value is NaN.
    Real(Buffer<f64>),
    Text(Vec<String>),
}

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

pub struct Rows {
    source: Source,
    metadata: FileMetadata,
    fields: Vec<Field>,
    next_group: usize,
    columns: Vec<Cells>,
    /// The rows, from 0, that the columns hold.
    held: Range<usize>,
    /// The next row, from 0; `None` until the names have been given.
    next_row: Option<usize>,
    /// The numbers of the row that was read last. They lie far apart in memory, and come quickest all at once.
    numbers: Vec<Option<Stored>>,
}

fn cast<A: Array + Clone>(array: &dyn Array, to: ArrowDataType) -> PolarsResult<A> {
    let array = cast_default(array, &to)?;
    array.as_any().downcast_ref().cloned().ok_or_else(|| PolarsError::ComputeError("unexpected type".into()))
}

fn values<T: NativeType>(array: &dyn Array, to: ArrowDataType) -> PolarsResult<Vec<Option<T>>> {
    let array: PrimitiveArray<T> = cast(array, to)?;
    Ok(array.iter().map(Option::<&T>::copied).collect())
}

/// The number with the fewest decimals that single precision rounds to `single`: 29.9, and not 29.899999619.
fn widened(single: f32) -> f64 {
    let exact = f64::from(single);
    let powers_of_ten = std::iter::successors(Some(1.0), |power| Some(power * 10.0)).take(22);
    let mut rounded = powers_of_ten.map(|power: f64| (exact * power).round() / power);
    rounded.find(|&rounded| rounded as f32 == single).unwrap_or(exact)
}

/// How many of a type's units make a day, if it is a type of dates.
fn units_per_day(dtype: &ArrowDataType) -> Option<f64> {
    match dtype {
        ArrowDataType::Date32 => Some(1.0),
        ArrowDataType::Timestamp(TimeUnit::Second, _) => Some(864e2),
        ArrowDataType::Date64 | ArrowDataType::Timestamp(TimeUnit::Millisecond, _) => Some(864e5),
        ArrowDataType::Timestamp(TimeUnit::Microsecond, _) => Some(864e8),
        ArrowDataType::Timestamp(TimeUnit::Nanosecond, _) => Some(864e11),
        _ => None,
    }
}

fn dates(array: &dyn Array, per_day: f64) -> PolarsResult<Vec<String>> {
    let times = match array.dtype() {
        ArrowDataType::Date32 => cast_default(array, &ArrowDataType::Int32)?,
        _ => array.to_boxed(),
    };
    let zone = match array.dtype() {
        ArrowDataType::Timestamp(_, Some(name)) => Some(time_zone(name)?),
        _ => None,
    };
    // A time with a zone is stored in UTC, where midnight east of Greenwich is still the day before.
    let spelled = |time: i64| {
        let days = time as f64 / per_day;
        let instant = Timestamp::from_second((days * DAY_SECONDS).round() as i64);
        match (&zone, instant) {
            (Some(zone), Ok(instant)) => zone.to_datetime(instant).date().to_string(),
            _ => spelling::date(1970, days),
        }
    };
    Ok(values(&*times, ArrowDataType::Int64)?.into_iter().map(|time| time.map_or_else(String::new, spelled)).collect())
}

/// A zone such as `Europe/Paris` or `+05:30`.
fn time_zone(name: &str) -> PolarsResult<TimeZone> {
    // pandas writes the library's name before a zone that dateutil made.
    let name = name.strip_prefix("dateutil/").unwrap_or(name).trim_start_matches("/usr/share/zoneinfo/");
    let unknown = |_| PolarsError::ComputeError(format!("the time zone {name:?} is unknown; save plain dates").into());
    DateTimeParser::new().parse_time_zone(name).map_err(unknown)
}

impl Cells {
    fn of(array: &dyn Array) -> PolarsResult<Self> {
        use ArrowDataType as Type;
        if let Some(per_day) = units_per_day(array.dtype()) {
            return Ok(Self::Text(dates(array, per_day)?));
        }
        Ok(match array.dtype() {
            Type::Int8 | Type::Int16 | Type::Int32 | Type::Int64 | Type::UInt8 | Type::UInt16 | Type::UInt32 => {
                Self::Whole(values(array, Type::Int64)?)
            }
            Type::Float32 => {
                let singles = values(array, Type::Float32)?;
                Self::Real(singles.into_iter().map(|single| single.map_or(f64::NAN, widened)).collect())
            }
            Type::Float16 | Type::Float64 | Type::Decimal(..) | Type::Boolean => {
                let doubles: PrimitiveArray<f64> = cast(array, Type::Float64)?;
                if doubles.null_count() == 0 {
                    return Ok(Self::Real(doubles.values().clone()));
                }
                Self::Real(doubles.iter().map(|double| double.map_or(f64::NAN, |&double| double)).collect())
            }
            Type::BinaryView => {
                let bytes: BinaryViewArray = cast(array, Type::BinaryView)?;
                let text = |bytes: Option<&[u8]>| String::from_utf8_lossy(bytes.unwrap_or(b"")).into_owned();
                Self::Text(bytes.iter().map(text).collect())
            }
            _ => match cast::<Utf8ViewArray>(array, Type::Utf8View) {
                Ok(texts) => Self::Text(texts.iter().map(|text| text.unwrap_or("").to_owned()).collect()),
                Err(_) => Self::unreadable(array.len()),
            },
        })
    }

    /// Stands for a column of lists or the like, which is an error only if a reader asks for its numbers.
    fn unreadable(rows: usize) -> Self {
        Self::Text(vec!["(neither a number nor text)".to_owned(); rows])
    }

    fn len(&self) -> usize {
        match self {
            Self::Whole(values) => values.len(),
            Self::Real(values) => values.len(),
            Self::Text(values) => values.len(),
        }
    }

    /// Adds a later part of the same column.
    fn followed_by(mut self, part: Self) -> Self {
        match (&mut self, part) {
            (Self::Whole(values), Self::Whole(part)) => values.extend(part),
            (Self::Real(values), Self::Real(part)) => *values = [&values[..], &part[..]].concat().into(),
            (Self::Text(values), Self::Text(part)) => values.extend(part),
            // The column then comes out short, and is refused as damaged.
            _ => {}
        }
        self
    }
}

impl Rows {
    pub fn open(path: &Path, source: Source) -> Result<Self> {
        let (metadata, fields) = guarded(path, || {
            let metadata = source.metadata().map_err(|error| damaged(path, error))?;
            let schema = read::infer_schema(&metadata).map_err(|error| damaged(path, error))?;
            let fields = schema.into_iter_values().filter(|field| !field.name.starts_with(PANDAS_INDEX));
            Ok((metadata, fields.collect()))
        })?;
        Ok(Self {
            source,
            metadata,
            fields,
            next_group: 0,
            columns: Vec::new(),
            held: 0..0,
            next_row: None,
            numbers: Vec::new(),
        })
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

    /// Decodes the next row group, and says whether there was one.
    fn hold_next_group(&mut self, path: &Path) -> Result<bool> {
        let Some(group) = self.metadata.row_groups.get(self.next_group) else { return Ok(false) };
        let rows = group.num_rows();
        if rows.saturating_mul(self.fields.len()) > limits::HELD_CELLS {
            let problem =
                format!("has a row group past the limit of {} cells; save it in smaller ones", limits::HELD_CELLS);
            return Err(Error::in_file(path, problem));
        }
        self.columns.clear();
        let decode = |field| guarded(path, || self.decode(group, field).map_err(|error| damaged(path, error)));
        self.columns = parallel::each(&self.fields, decode)?;
        if self.columns.iter().any(|column| column.len() < rows) {
            return Err(damaged(path, "a column ends early"));
        }
        self.held = self.held.end..self.held.end + rows;
        self.next_group += 1;
        Ok(true)
    }
}

impl Records for Rows {
    fn next(&mut self, path: &Path, row: &mut ByteRecord, _: usize) -> Result<Option<Position>> {
        let Some(index) = self.next_row else {
            self.next_row = Some(0);
            *row = self.fields.iter().map(|field| field.name.as_str()).collect();
            return Ok(Some(Position::Names));
        };
        while !self.held.contains(&index) {
            if !self.hold_next_group(path)? {
                return Ok(None);
            }
        }
        let within = index - self.held.start;
        self.numbers.clear();
        self.numbers.extend(self.columns.iter().map(|column| match column {
            Cells::Whole(values) => values[within].map(Stored::Whole),
            Cells::Real(values) => (!values[within].is_nan()).then_some(Stored::Real(values[within])),
            Cells::Text(_) => None,
        }));

        // A number's text is empty, and a place's code is the same for many rows, so the text of the row before often serves.
        let is_as_before = |(index, column): (usize, &Cells)| match column {
            Cells::Text(texts) => &row[index] == texts[within].as_bytes(),
            Cells::Whole(_) | Cells::Real(_) => true,
        };
        if within == 0 || row.len() != self.columns.len() || !self.columns.iter().enumerate().all(is_as_before) {
            row.clear();
            for column in &self.columns {
                row.push_field(if let Cells::Text(texts) = column { texts[within].as_bytes() } else { b"" });
            }
        }
        self.next_row = Some(index + 1);
        Ok(Some(Position::Row(index as u64 + 1)))
    }

    fn stores_numbers(&self) -> bool {
        true
    }

    fn stored(&self, position: Position, column: usize) -> Option<Stored> {
        if position == Position::Names { None } else { *self.numbers.get(column)? }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_time_with_a_zone_has_that_zone_s_date() {
        // This is 22:00 UTC on 31 May 2005, which is midnight in Paris.
        let date_in = |zone: Option<&str>| {
            let dtype = ArrowDataType::Timestamp(TimeUnit::Microsecond, zone.map(Into::into));
            dates(&PrimitiveArray::from_slice([1_117_576_800_000_000_i64]).to(dtype), 864e8).map(|dates| dates.concat())
        };
        for zone in ["Europe/Paris", "+05:30", "Australia/Sydney"] {
            assert_eq!(date_in(Some(zone)).unwrap(), "2005-06-01");
        }
        for zone in [None, Some("UTC"), Some("America/Chicago")] {
            assert_eq!(date_in(zone).unwrap(), "2005-05-31");
        }
        assert!(date_in(Some("Mars/Olympus")).is_err());
    }

    proptest! {
        #![proptest_config(cropcurve_fpls::seeded!(2000))]

        #[test]
        fn single_precision_gives_back_the_decimal_that_was_stored(digits in -999_999..=999_999, places in 0..9) {
            let decimal: f64 = format!("{digits}e-{places}").parse().unwrap();
            prop_assert_eq!(super::widened(decimal as f32), decimal);
        }
    }
}
