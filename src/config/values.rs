//! The forms that a value of a config may take.

use cropcurve_formats::table::has_repeats;

/// A value that may be written alone or as a list.
#[derive(serde::Deserialize)]
#[serde(untagged)]
pub enum OneOrMany<T> {
    One(T),
    Many(Vec<T>),
}

impl<T: PartialEq> OneOrMany<T> {
    /// The values, if there are some and none repeats.
    pub fn distinct(self) -> Option<Vec<T>> {
        let values = match self {
            Self::One(value) => vec![value],
            Self::Many(values) => values,
        };
        (!values.is_empty() && !has_repeats(&values)).then_some(values)
    }
}

/// Text or a number, either of which may stand for a table's cell.
#[derive(PartialEq, serde::Deserialize)]
#[serde(untagged)]
pub enum CellValue {
    Text(String),
    Whole(i64),
    Real(f64),
}

impl OneOrMany<CellValue> {
    /// The values as cells would have them, if there are some and none repeats.
    pub fn cells(self) -> Option<Vec<String>> {
        let spelled = |value| match value {
            CellValue::Text(text) => text.trim().to_owned(),
            CellValue::Whole(number) => number.to_string(),
            CellValue::Real(number) => number.to_string(),
        };
        Some(self.distinct()?.into_iter().map(spelled).collect())
    }
}

/// Options that a study does not use stay out of its manifest.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
