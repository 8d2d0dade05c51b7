//! The rows of NASS's two layouts: a Quick Stats export, and the bulk file.

use cropcurve_base::Result;
use cropcurve_formats::table::Table;
use cropcurve_formats::table::number::Decimal;

use super::entries::{Entry, Origin};
use super::figures::value;
use crate::fields;
use crate::places::fips;
use crate::tally::Reason;

/// Each column's name in the bulk file, then in an export.
const SERIES: [&str; 2] = ["SHORT_DESC", "Data Item"];
const STATE: [&str; 2] = ["STATE_FIPS_CODE", "State ANSI"];
const COUNTY: [&str; 2] = ["COUNTY_CODE", "County ANSI"];

/// Names that mark the header of either layout.
pub const HEADER: [&str; 6] = [SERIES[0], SERIES[1], STATE[0], STATE[1], "year", "value"];

/// Columns that must have a given value, where the file has them.
const FILTERS: [(&[&str], &str, Reason); 5] = [
    (&["SOURCE_DESC", "Program"], "SURVEY", Reason::NotSurvey),
    (&["FREQ_DESC"], "ANNUAL", Reason::NotAnnual),
    (&["REFERENCE_PERIOD_DESC", "Period"], "YEAR", Reason::NotAnnual),
    (&["AGG_LEVEL_DESC", "Geo Level"], "COUNTY", Reason::NotCountyTotal),
    (&["DOMAIN_DESC", "Domain"], "TOTAL", Reason::NotCountyTotal),
];

/// A series' name in capitals, with single spaces.
pub fn series_name(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").to_uppercase()
}

pub fn is_yield(series: &str) -> bool {
    series.contains(" - YIELD")
}

pub fn is_area(series: &str) -> bool {
    series.ends_with(" - ACRES HARVESTED")
}

/// The part of a series' name before its statistic, such as `CORN, GRAIN`.
pub fn commodity(series: &str) -> &str {
    series.split(" - ").next().unwrap_or(series)
}

/// Whether `item`, a whole name or a commodity, picks the yield series `series`.
pub fn picks(item: &str, series: &str) -> bool {
    // Beside the yield per harvested acre, an irrigated series has one per planted acre.
    is_yield(series) && (series == item || (commodity(series) == item && !series.ends_with("/ NET PLANTED ACRE")))
}

pub const CORN_YIELD: &str = "CORN, GRAIN - YIELD, MEASURED IN BU / ACRE";

/// The series of the crops that need no `item`.
pub const USUAL_SERIES: [(&str, &str); 5] = [
    ("corn", CORN_YIELD),
    ("soybeans", "SOYBEANS - YIELD, MEASURED IN BU / ACRE"),
    ("winter_wheat", "WHEAT, WINTER - YIELD, MEASURED IN BU / ACRE"),
    ("cotton", "COTTON, UPLAND - YIELD, MEASURED IN LB / ACRE"),
    ("sorghum", "SORGHUM, GRAIN - YIELD, MEASURED IN BU / ACRE"),
];

pub fn usual_series(crop: &str) -> Option<&'static str> {
    USUAL_SERIES.iter().find(|(name, _)| name.eq_ignore_ascii_case(crop)).map(|(_, series)| *series)
}

/// The irrigated counterpart of a non-irrigated `item`, and the other way round.
pub fn other_practice(item: &str) -> Option<String> {
    const PRACTICES: [&str; 2] = [", IRRIGATED", ", NON-IRRIGATED"];
    let own = PRACTICES.iter().position(|practice| commodity(item).ends_with(practice))?;
    Some(item.replacen(PRACTICES[own], PRACTICES[1 - own], 1))
}

pub struct Columns {
    pub series: usize,
    state: usize,
    county: usize,
    year: usize,
    value: usize,
    filters: Vec<(usize, &'static str, Reason)>,
}

impl Columns {
    /// Whether the table is in one of NASS's layouts.
    pub fn fit(table: &Table) -> Result<bool> {
        Ok(table.optional(&SERIES)?.or(table.optional(&STATE)?).is_some()
            && table.optional_field(fields::YIELD)?.is_none())
    }

    pub fn find(table: &mut Table) -> Result<Self> {
        let bulk = table.optional(&SERIES[..1])?.is_some();
        if bulk {
            table.presume(Decimal::Point);
        }
        // The first alias is the one that an error asks for.
        let column = |[in_bulk, in_export]: [&str; 2]| {
            table.column(&if bulk { [in_bulk, in_export] } else { [in_export, in_bulk] })
        };
        let mut filters = Vec::new();
        for (aliases, wanted, reason) in FILTERS {
            filters.extend(table.optional(aliases)?.map(|column| (column, wanted, reason)));
        }
        Ok(Self {
            series: column(SERIES)?,
            state: column(STATE)?,
            county: column(COUNTY)?,
            year: column(["YEAR", "Year"])?,
            value: column(["VALUE", "Value"])?,
            filters,
        })
    }

    /// Every column that is read.
    pub fn all(&self) -> Vec<usize> {
        self.filters
            .iter()
            .map(|&(column, ..)| column)
            .chain([self.series, self.state, self.county, self.year, self.value])
            .collect()
    }

    /// Why the current row is not a survey's annual county total, if it is not.
    pub fn exclusion(&self, table: &Table) -> Result<Option<Reason>> {
        match self.filters.iter().find(|(column, wanted, _)| !table.text(*column).eq_ignore_ascii_case(wanted)) {
            // NASS has two programs, so any other is a slip that would drop a survey's row.
            Some(&(column, _, Reason::NotSurvey)) if !table.text(column).eq_ignore_ascii_case("CENSUS") => {
                Err(table.bad_cell(column, "is neither SURVEY nor CENSUS; correct it or remove the row"))
            }
            failed => Ok(failed.map(|&(.., reason)| reason)),
        }
    }

    /// The current row of the table, which is file number `file`.
    pub fn entry(&self, table: &Table, file: usize) -> Result<Entry> {
        let state = table.whole(self.state, 1..=99, "a state code")?;
        let county = table.whole(self.county, 0..=999, "a county code")?;
        let code = state.zip(county).map(|(state, county)| fips::county(state.cast_unsigned(), county.cast_unsigned()));
        let code = code.as_ref().filter(|code| !fips::is_total(code)).map(fips::canonical);
        let origin = Origin { file, position: table.position() };
        Ok(Entry::new(code, table.year(self.year)?, value(table, self.value)?, origin))
    }
}
