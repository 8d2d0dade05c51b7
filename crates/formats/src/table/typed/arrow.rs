//! From an Arrow array of any type to a column of whole numbers, real numbers or text.

use jiff::Timestamp;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use polars_arrow::array::{
    Array, BinaryViewArray, DictionaryArray, DictionaryKey, Float16Array, PrimitiveArray, Utf8ViewArray,
};
use polars_arrow::datatypes::{ArrowDataType, TimeUnit};
use polars_arrow::match_integer_type;
use polars_arrow::types::NativeType;
use polars_buffer::Buffer;
use polars_compute::cast::cast_default;
use polars_error::{PolarsError, PolarsResult};

use super::spelling;

const DAY_SECONDS: f64 = 86_400.0;

/// Some rows of one column.
pub enum Cells {
    Whole(Vec<Option<i64>>),
    /// A missing value is NaN.
    Real(Buffer<f64>),
    Text(Vec<String>),
}

fn unexpected_type() -> PolarsError {
    PolarsError::ComputeError("unexpected type".into())
}

fn cast<A: Array + Clone>(array: &dyn Array, to: ArrowDataType) -> PolarsResult<A> {
    let array = cast_default(array, &to)?;
    array.as_any().downcast_ref().cloned().ok_or_else(unexpected_type)
}

fn values<T: NativeType>(array: &dyn Array, to: ArrowDataType) -> PolarsResult<Vec<Option<T>>> {
    let array: PrimitiveArray<T> = cast(array, to)?;
    Ok(array.iter().map(Option::<&T>::copied).collect())
}

/// Numbers that are stored as their digits, with so many decimal `places`, as databases store them.
fn decimals<T: NativeType + Into<i128>>(array: &dyn Array, places: usize) -> PolarsResult<Buffer<f64>> {
    let digits: &PrimitiveArray<T> = array.as_any().downcast_ref().ok_or_else(unexpected_type)?;
    let divisor = 10f64.powi(places as i32);
    Ok(digits.iter().map(|digits| digits.map_or(f64::NAN, |&digits| digits.into() as f64 / divisor)).collect())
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
    pub fn of(array: &dyn Array) -> PolarsResult<Self> {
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
            Type::Float16 => {
                let halves: &Float16Array = array.as_any().downcast_ref().ok_or_else(unexpected_type)?;
                Self::Real(halves.iter().map(|half| half.map_or(f64::NAN, |&half| half.into())).collect())
            }
            Type::Decimal32(_, places) => Self::Real(decimals::<i32>(array, *places)?),
            Type::Decimal64(_, places) => Self::Real(decimals::<i64>(array, *places)?),
            Type::Decimal(_, places) => Self::Real(decimals::<i128>(array, *places)?),
            Type::Float64 | Type::Boolean => {
                let doubles: PrimitiveArray<f64> = cast(array, Type::Float64)?;
                if doubles.null_count() == 0 {
                    return Ok(Self::Real(doubles.values().clone()));
                }
                Self::Real(doubles.iter().map(|double| double.map_or(f64::NAN, |&double| double)).collect())
            }
            Type::Dictionary(key_type, ..) => match_integer_type!(key_type, |$Key| Self::of_categories::<$Key>(array)?),
            Type::Null => Self::Whole(vec![None; array.len()]),
            Type::Binary | Type::LargeBinary | Type::BinaryView => {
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

    /// A categorical column is read as its categories, which may be text, numbers or dates, and never as their codes.
    fn of_categories<Key: DictionaryKey>(array: &dyn Array) -> PolarsResult<Self> {
        let array: &DictionaryArray<Key> = array.as_any().downcast_ref().ok_or_else(unexpected_type)?;
        let codes: Vec<Option<usize>> = array.keys_iter().collect();
        Ok(Self::of(&**array.values())?.at(&codes))
    }

    /// The cell at each of some `rows`, or a missing one where there is no row.
    fn at(&self, rows: &[Option<usize>]) -> Self {
        let rows = rows.iter();
        match self {
            Self::Whole(values) => Self::Whole(rows.map(|row| row.and_then(|row| values[row])).collect()),
            Self::Real(values) => Self::Real(rows.map(|row| row.map_or(f64::NAN, |row| values[row])).collect()),
            Self::Text(texts) => {
                Self::Text(rows.map(|row| row.map_or_else(String::new, |row| texts[row].clone())).collect())
            }
        }
    }

    /// Stands for a column of lists or the like, which is an error only if a reader asks for its numbers.
    pub fn unreadable(rows: usize) -> Self {
        Self::Text(vec!["(neither a number nor text)".to_owned(); rows])
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Whole(values) => values.len(),
            Self::Real(values) => values.len(),
            Self::Text(values) => values.len(),
        }
    }

    /// Adds a later part of the same column.
    pub fn followed_by(mut self, part: Self) -> Self {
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

    #[test]
    fn decimals_are_read_with_their_places() {
        let array = PrimitiveArray::from([Some(-1234_i128), None]).to(ArrowDataType::Decimal(6, 2));
        let Ok(Cells::Real(values)) = Cells::of(&array) else { panic!("they are no numbers") };
        assert!(values[0] == -12.34 && values[1].is_nan());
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
