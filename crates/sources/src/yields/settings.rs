//! What a config says of one crop's own files.

use cropcurve_formats::table::field::ColumnNames;
use serde::{Deserialize, Serialize};

use crate::filter::RowFilter;

/// Which year labels a season that runs across New Year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum YearIs {
    Sowing,
    Harvest,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct YieldSettings {
    /// The rows of a long table that are this crop's.
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub rows: Option<RowFilter>,
    /// The rows whose value is its area.
    #[serde(rename = "area_where", skip_serializing_if = "Option::is_none")]
    pub area_rows: Option<RowFilter>,
    /// These come before the study's own names.
    #[serde(skip_serializing_if = "ColumnNames::is_empty")]
    pub columns: ColumnNames,
    /// Whether the column holds the natural log of the yield.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub logged: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub year_is: Option<YearIs>,
}
