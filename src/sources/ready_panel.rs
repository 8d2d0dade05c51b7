//! A ready panel: one row per county and year, with its yield and its season's exposure.

use std::path::Path;

use super::harvests::{Harvests, Origins, PRECIPITATION, PlainColumns};
use super::plausible;
use super::synthetic::MARK;
use super::table::{Header, Reading, Table};
use super::tally::Tally;
use crate::error::Result;
use crate::exposure::totals::{BELOW_ZERO, THRESHOLDS, Totals, temperature, time_column};

const DAYS_IN_A_YEAR: f64 = 366.0;

pub struct ReadyPanel {
    pub harvests: Harvests,
    /// Each row's county, year and totals, which are `None` where a value is missing.
    pub weather: Vec<(u32, i32, Option<Totals>)>,
    /// Whether any row is marked as made up.
    pub synthetic: bool,
}

/// The columns of exposure. Those below 0 °C may be absent, and then count as empty bins.
struct Exposure {
    columns: Vec<Option<usize>>,
    per_bin: bool,
    precipitation: usize,
}

impl Exposure {
    fn find(table: &Table) -> Result<Self> {
        let bin_column = |index| format!("bin{}", temperature(index));
        let per_bin = table.optional(&["time0C"])?.is_none() && table.optional(&["bin0"])?.is_some();
        let column = |index| {
            let name = if per_bin { bin_column(index) } else { time_column(index) };
            if index < BELOW_ZERO { table.optional(&[&name]) } else { table.column(&[&name]).map(Some) }
        };
        Ok(Self {
            columns: (0..THRESHOLDS).map(column).collect::<Result<_>>()?,
            per_bin,
            precipitation: table.column(&PRECIPITATION)?,
        })
    }

    fn totals(&self, table: &Table) -> Result<Option<Totals>> {
        let (mut values, mut whole) = ([0.0; THRESHOLDS], true);
        for (index, column) in self.columns.iter().enumerate().rev() {
            values[index] = match *column {
                Some(column) => {
                    let value = table.number(column)?;
                    if self.per_bin && value.is_some_and(|days| days < -1e-6) {
                        return Err(table.bad_cell(column, "cannot be a number of days; correct it, or leave it empty"));
                    }
                    whole &= value.is_some();
                    value.unwrap_or_default()
                }
                None if self.per_bin => 0.0,
                None => values[index + 1],
            };
        }
        let Some(precipitation) = table.number(self.precipitation)?.filter(|_| whole) else { return Ok(None) };
        let totals = if self.per_bin {
            Totals::from_bins(values, precipitation)
        } else {
            Totals { times: values, precipitation }
        };
        plausible::totals(&totals, DAYS_IN_A_YEAR).map_err(|objection| table.error(objection))?;
        Ok(Some(totals))
    }
}

pub fn read(path: &Path, reading: &Reading) -> Result<ReadyPanel> {
    let mut table = Table::open(path, reading, Header::Naming(&["fips", "year", "yield", "prec", "time0C", "bin0"]))?;
    let (columns, exposure) = (PlainColumns::find(&table)?, Exposure::find(&table)?);
    if exposure.columns.contains(&None) {
        reading.warn(
            path,
            "lacks exposure from -5 to 0 °C, so the warming figures leave out the gain or loss from fewer freezing \
             days",
        );
    }
    let mark = table.optional(&[MARK.0])?;
    let (mut entries, mut weather, mut synthetic) = (Vec::new(), Vec::new(), false);
    while table.advance()? {
        let (entry, totals) = (columns.entry(&table, 0)?, exposure.totals(&table)?);
        weather.extend(entry.fips.map(|fips| (fips, entry.year, totals)));
        entries.push(entry);
        synthetic |= mark.is_some_and(|column| table.text(column) == MARK.1);
    }
    if entries.is_empty() {
        return Err(table.empty());
    }
    let harvests = Origins { files: &[path.to_owned()], unit: "line" }.harvests(entries, Tally::default())?;
    Ok(ReadyPanel { harvests, weather, synthetic })
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::testing::{assert_refused, file};

    pub fn panel(name: impl Fn(i32) -> String, value: impl Fn(i32) -> f64) -> String {
        let (names, values): (Vec<_>, Vec<_>) = (-5..=40).map(|t| (name(t), value(t).to_string())).unzip();
        format!("fips,year,yield,prec,{}\n1001.0,2001.0,50,300,{}\n", names.join(","), values.join(","))
    }

    fn totals(text: String) -> Result<Option<Totals>> {
        Ok(read(&file("panel.csv", text).1, &Reading::default())?.weather[0].2)
    }

    #[test]
    fn both_spellings_of_times_and_days_per_bin_agree() {
        let falling = |t| f64::from(41 - t) * 2.0;
        let expected = totals(panel(|t| format!("time{t}C").replace('-', "Minus"), falling)).unwrap().unwrap();
        assert_eq!(expected.bins(), [2.0; THRESHOLDS]);
        assert_eq!(totals(panel(|t| format!("TIME{t}c"), falling)).unwrap(), Some(expected));
        assert_eq!(totals(panel(|t| format!("bin{t}"), |_| 2.0)).unwrap(), Some(expected));
    }

    #[test]
    fn a_gap_drops_the_row_and_an_impossible_curve_is_refused() {
        assert_eq!(totals(panel(|t| format!("bin{t}"), |t| if t == 7 { -9999.0 } else { 2.0 })).unwrap(), None);
        assert_refused(totals(panel(|t| format!("bin{t}"), |_| 48.0)), &["line 2", "hours"]);
        assert_refused(totals(panel(|t| format!("time{t}C"), |t| f64::from(t % 2 + 2))), &["line 2", "bin0 to bin40"]);
        assert_refused(totals(panel(|t| format!("time{}C", t - 1), |_| 1.0)), &["no column `time40C`"]);
    }
}
