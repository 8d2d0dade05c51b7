//! The columns in which a table gives exposure: days at or above each degree, or days in each.

use cropcurve_base::Result;
use cropcurve_base::message::excerpt;
use cropcurve_exposure::variable::Dimension;
use cropcurve_exposure::{ByThreshold, TemperatureGrid, Totals};
use cropcurve_formats::table::Table;
use cropcurve_formats::table::names::key;

use crate::{fields, plausible};

/// Those below 0 °C may be absent, and then count as empty.
pub struct ExposureColumns {
    thresholds: Vec<Option<usize>>,
    per_bin: bool,
    /// Bins above the last, which join it.
    hotter: Vec<usize>,
    precipitation: Option<SummedRain>,
}

/// The column of precipitation, which only a study that controls for it needs.
pub fn precipitation_column(table: &Table, needed: bool) -> Result<Option<usize>> {
    match table.optional_field(fields::PREC)? {
        None if needed => Err(table.lacks(
            table.read_options.columns.own(fields::PREC).unwrap_or(fields::PREC.key),
            "give its name as `prec` under [columns], or set `precipitation = 0` under [controls]",
        )),
        column => Ok(column),
    }
}

/// A column of a month's or a season's precipitation.
#[derive(Clone, Copy)]
pub struct SummedRain {
    column: usize,
    /// The size of the unit in its header.
    millimetres: f64,
}

impl SummedRain {
    pub fn new(table: &Table, column: usize) -> Self {
        let unit = table.unit_of(column).and_then(|text| Dimension::Depth.unit(&text));
        // A rate would take the number of days, which a table does not give; the controls do as well without.
        let millimetres = unit.filter(|unit| unit.per_seconds.is_none()).map_or(1.0, |unit| unit.scale());
        Self { column, millimetres }
    }

    /// In mm. 999.9 can be true of a month, and 9999 is a code.
    pub fn read(self, table: &Table) -> Result<Option<f64>> {
        let value = table.number_unless(self.column, |value| !(0.0..1000.0).contains(&(value * self.millimetres)))?;
        Ok(value.map(|value| value * self.millimetres))
    }
}

/// Says what a table without exposure has instead, where its names show that.
fn refuse_other_measures(table: &Table) -> Result<()> {
    let named =
        |starts: &[&str]| table.names().iter().find(|name| starts.iter().any(|start| key(name).starts_with(start)));
    let (name, what) = if let Some(name) = named(&["dday", "degreeday", "gdd", "edd", "kdd", "hdd", "sdd"]) {
        (name, "degree-days")
    } else if let Some(name) = named(&["tmax", "tmin", "tavg", "tmean", "temp"]) {
        (name, "mean temperatures")
    } else {
        return Ok(());
    };
    Err(table.header_error(format!(
        "has {what} (column {}), and no column `time0C` or `bin0`. A curve needs the days at each temperature: give the \
         days at or above each degree as `time0C` to `time40C`, or those in each as `bin0` to `bin40`; or name the file \
         as `yields`, with daily weather or grids under [weather]",
        excerpt(name)
    )))
}

/// The parts of a name such as `bin.5` or `time12C`.
struct Parts<'a> {
    word: &'static str,
    /// What stands between the word and the number.
    between: &'a str,
    degrees: i32,
}

fn parts(name: &str) -> Option<Parts<'_>> {
    let word = ["bin", "time"].into_iter().find(|word| key(name).starts_with(word))?;
    let rest = name.get(word.len()..)?;
    let (between, rest) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
    let (digits, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    let degrees = digits.parse().ok()?;
    ["", "c", "plus", "cplus"].contains(&key(after).as_str()).then_some(Parts { word, between, degrees })
}

/// R and Stata allow no minus sign in a name, and write `time.1C`, `time_1C` or `timeM1C` beside `time0C`.
fn restore_minus_signs(table: &mut Table) {
    let names = table.names().to_vec();
    let all: Vec<Parts> = names.iter().filter_map(|name| parts(name)).collect();
    for (column, name) in names.iter().enumerate() {
        let Some(Parts { word, between, degrees }) = parts(name) else { continue };
        let with_degrees = |degrees| all.iter().filter(move |other| other.word == word && other.degrees == degrees);
        // Zero has no sign, so its name shows what stands before every number.
        let Some(sign) = with_degrees(0).next().and_then(|zero| between.strip_prefix(zero.between)) else { continue };
        let may_be_minus = [".", "_", "m", "n", "neg"].contains(&sign.to_lowercase().as_str());
        if may_be_minus && with_degrees(degrees).count() > 1 {
            let unit = if word == "time" { "C" } else { "" };
            table.rename(column, format!("{word}-{degrees}{unit}"));
        }
    }
}

impl ExposureColumns {
    pub fn find(table: &mut Table, needs_precipitation: bool) -> Result<Self> {
        restore_minus_signs(table);
        let per_bin = table.optional(&["time0C"])?.is_none() && table.optional(&["bin0"])?.is_some();
        if !per_bin && table.optional(&["time0C"])?.is_none() {
            refuse_other_measures(table)?;
        }
        let column = |(index, time_column): (usize, String)| {
            let degrees = TemperatureGrid::threshold(index);
            let name = if per_bin { format!("bin{degrees}") } else { time_column };
            if degrees < 0 { table.optional(&[&name]) } else { table.column(&[&name]).map(Some) }
        };
        let thresholds = TemperatureGrid::time_columns().enumerate().map(column).collect::<Result<_>>()?;
        let last = TemperatureGrid::threshold(TemperatureGrid::THRESHOLDS - 1);
        let is_hotter = |name: &str| {
            parts(name).is_some_and(|parts| parts.word == "bin" && parts.degrees > last && !key(name).contains("minus"))
        };
        let hotter = (0..table.names().len()).filter(|&column| per_bin && is_hotter(&table.names()[column])).collect();
        let precipitation =
            precipitation_column(table, needs_precipitation)?.map(|column| SummedRain::new(table, column));
        Ok(Self { thresholds, per_bin, hotter, precipitation })
    }

    pub fn records_frost(&self) -> bool {
        !self.thresholds.contains(&None)
    }

    /// The current row's totals over at most so many `days`; `None` if some exposure is missing.
    pub fn totals(&self, table: &Table, days: f64) -> Result<Option<Totals>> {
        let mut values: ByThreshold = [0.0; _];
        let mut whole = true;
        let mut time = |column: usize| {
            let value = table.number_unless(column, |value| !(0.0..=days).contains(&value))?;
            if self.per_bin && value.is_some_and(|days| days < -1e-6) {
                return Err(table.bad_cell(column, "cannot be a number of days; correct it, or leave it empty"));
            }
            whole &= value.is_some();
            // A row with a gap is set aside below, once all its cells have been checked.
            Ok(value.unwrap_or(0.0))
        };
        for (index, column) in self.thresholds.iter().enumerate().rev() {
            values[index] = match *column {
                Some(column) => time(column)?,
                None if self.per_bin => 0.0,
                None => values[index + 1],
            };
        }
        for &column in &self.hotter {
            values[TemperatureGrid::THRESHOLDS - 1] += time(column)?;
        }
        let precipitation = self.precipitation.map(|rain| rain.read(table)).transpose()?;
        let precipitation = precipitation.flatten().unwrap_or(f64::NAN);
        if !whole {
            return Ok(None);
        }
        let totals = if self.per_bin {
            Totals::from_degrees(values, precipitation)
        } else {
            Totals { times: values, precipitation }
        };
        plausible::totals(&totals, days).map_err(|objection| table.error(objection))?;
        Ok(Some(totals))
    }
}
