//! The rows of plain tables: long or not, with their years in a column or in the header, and with yields or production.

use std::borrow::Cow;
use std::collections::BTreeSet;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};
use cropcurve_formats::table::number::is_nines;
use cropcurve_formats::table::{ReadOptions, Table};
use cropcurve_formats::write::{SYNTHETIC, SYNTHETIC_COLUMN};

use super::columns::{Figures, PlainColumns, YearOf};
use super::details::{DetailColumns, Extras};
use super::entries::{Entries, Entry, Origin};
use super::figures::{Value, value};
use super::measures::{self, Converter};
use super::repeats::{Repeats, join_areas};
use super::settings::YieldSettings;
use super::years::Label;
use crate::fields::{self, OWN_UNIT};
use crate::filter::Selector;
use crate::tally::Reason;

pub use super::columns::header;

/// What long tables call the column that has each row's unit of measure.
const MEASURE_NAMES: [&str; 7] =
    ["unit of measure", "unit_measure", "units", "uom", "unidade de medida", "unidade", "unité"];
/// What they call the columns that tell one series from another.
const SERIES_NAMES: [&str; 8] = ["crop", "crops", "crop_name", "item", "element", "commodity", "product", "indicator"];
/// No yield's log is further from zero than this.
const LARGEST_LOG: f64 = 16.0;
/// Negative yields are slips, and no sign of a log or an anomaly, while they are fewer than one in this many.
const NEGATIVE_ONE_IN: usize = 50;

/// Reads all of one crop's plain tables.
pub struct PlainReader<'a> {
    settings: &'a YieldSettings,
    extras: &'a Extras,
    rows: Option<Selector<'a>>,
    area_rows: Option<Selector<'a>>,
    yield_unit: Converter,
    production_unit: Converter,
    area_unit: Converter,
    /// The rows whose value is a production, and is still to be divided by its area.
    productions: Vec<Entry>,
    areas: Vec<Entry>,
}

/// One table as it is being read.
pub struct PlainTable {
    /// Its index among the crop's files.
    file: usize,
    columns: PlainColumns,
    details: DetailColumns,
    /// The unit that the header gives each column, or nothing.
    header_units: Vec<String>,
    /// The column that may call the rows synthetic.
    mark: Option<usize>,
    measure: Option<usize>,
    /// Whether that column is called `unit`, and has yet to show whether it holds units of measure or places.
    measure_may_be_places: bool,
    /// Each column that may tell series apart, and that no filter looks at, with its first few values in the chosen rows.
    series: Vec<(usize, BTreeSet<String>)>,
    /// Whether the column of areas was found by its usual name, which FAOSTAT gives to the names of countries.
    area_may_be_names: bool,
    first_text_as_area: Option<Error>,
    has_areas: bool,
    values: usize,
    negative_values: usize,
}

/// Whether a column's `name` says that it holds a log, as `log_corn`, `lnyield` and `Yield (log)` do.
fn says_log(name: &str) -> bool {
    let name = name.to_lowercase();
    let mut words = name.split(|character: char| !character.is_alphabetic());
    name.starts_with("log") || name.starts_with("ln") || words.any(|word| ["log", "ln", "logged"].contains(&word))
}

impl PlainTable {
    /// The unit of measure of the current row's figure in `column`. A header's own comes first.
    fn unit_of<'t>(&'t self, table: &'t Table, column: usize) -> Cow<'t, str> {
        match self.measure {
            Some(measure) if self.header_units[column].is_empty() => table.text(measure),
            _ => self.header_units[column].as_str().into(),
        }
    }

    /// Gives up a column `unit` as that of the units of measure, if its first chosen cell is none.
    fn settle_measure(&mut self, table: &Table) {
        let Some(column) = self.measure else { return };
        if self.measure_may_be_places && !table.glance(column).is_empty() {
            self.measure_may_be_places = false;
            if !measures::is_known(&table.glance(column)) {
                self.measure = None;
            }
        }
    }

    fn area(&mut self, table: &Table, column: usize) -> Result<Option<f64>> {
        match value(table, column) {
            Ok(area) => {
                self.has_areas |= area.is_ok();
                Ok(area.ok().filter(|&area| !(area < 0.0 && is_nines(area))))
            }
            Err(refusal) if self.area_may_be_names => {
                self.first_text_as_area.get_or_insert(refusal);
                Ok(None)
            }
            Err(refusal) => Err(refusal),
        }
    }

    fn entry(&self, table: &Table, figures: Figures, value: Value) -> Result<Entry> {
        let label = match figures.year {
            YearOf::Column(column) => Label::read(table, column)?,
            YearOf::Name(label) => label,
        };
        let origin = Origin { file: self.file, position: table.position() };
        Ok(Entry {
            is_split_year: label.is_split,
            ..Entry::new(self.columns.unit.code(table), label.year, value, origin)
        })
    }

    /// Says what the table as a whole gives cause to say.
    pub fn finish(self, table: &Table, settings: &YieldSettings) -> Result<()> {
        if let Some(refusal) = self.first_text_as_area
            && self.has_areas
        {
            return Err(refusal);
        }
        for (column, values) in self.series.iter().filter(|(_, values)| values.len() > 1) {
            table.warn(format_args!(
                "has several series in column {} ({}), and they are pooled; choose one with the crop's `where`",
                excerpt(&table.names()[*column]),
                shortlist(values.iter().map(|value| excerpt(value)))
            ));
        }
        if settings.logged || self.columns.is_production {
            return Ok(());
        }
        let name = &table.names()[self.columns.figures[0].value];
        let cure = "set `logged = true` for the crop";
        if self.negative_values > 1 && self.negative_values * NEGATIVE_ONE_IN >= self.values {
            table.warn(format_args!(
                "has negative yields, which are left out: {} of {}; if they are logs, or anomalies of logs, {cure}",
                self.negative_values, self.values
            ));
        } else if says_log(name) {
            table.warn(format_args!(
                "has its yields in column {}, whose log is taken; if they are logs already, {cure}",
                excerpt(name)
            ));
        }
        Ok(())
    }
}

/// The yield whose log is in `column`.
fn unlogged(table: &Table, column: usize, log_yield: Value) -> Result<Value> {
    match log_yield {
        Ok(code) if is_nines(code) => Ok(Err(Reason::MissingYield)),
        Ok(log_yield) if log_yield.abs() > LARGEST_LOG => {
            Err(table.bad_cell(column, "cannot be the log of a yield; correct it, or remove the crop's `logged`"))
        }
        _ => Ok(log_yield.map(f64::exp)),
    }
}

impl<'a> PlainReader<'a> {
    pub fn new(settings: &'a YieldSettings, extras: &'a Extras) -> Self {
        Self {
            settings,
            extras,
            rows: settings.rows.as_ref().map(|filter| Selector::new("where", filter)),
            area_rows: settings.area_rows.as_ref().map(|filter| Selector::new("area_where", filter)),
            yield_unit: Converter::new("yields"),
            production_unit: Converter::new("production"),
            area_unit: Converter::new("areas"),
            productions: Vec::new(),
            areas: Vec::new(),
        }
    }

    /// The crop's `where`, which holds for a table in one of NASS's layouts too.
    pub fn selector(&mut self) -> Option<&mut Selector<'a>> {
        self.rows.as_mut()
    }

    /// Finds the columns of the next table, which is file number `file` of the `entries`.
    pub fn begin(&mut self, table: &Table, file: usize, entries: &mut Entries) -> Result<PlainTable> {
        for selector in self.rows.iter_mut().chain(&mut self.area_rows) {
            selector.begin(table)?;
        }
        let columns = PlainColumns::find(table, self.settings)?;
        entries.coding = entries.coding.min(columns.coding);

        // Nobody asked for these columns, so two of one name are passed over, and are not refused.
        let unasked =
            |name: &&str| table.optional(&[name]).ok().flatten().filter(|column| !columns.unit.all().contains(column));
        let is_filtered = |column: &usize| self.rows.as_ref().is_some_and(|selector| selector.looks_at(*column));
        let series = SERIES_NAMES.iter().filter_map(unasked).filter(|column| !is_filtered(column));
        let measure = MEASURE_NAMES.iter().chain([&OWN_UNIT]).find_map(unasked);
        Ok(PlainTable {
            file,
            details: DetailColumns::find(table, self.extras, true)?,
            header_units: (0..table.names().len()).map(|column| header_unit(table, column)).collect(),
            mark: unasked(&SYNTHETIC_COLUMN),
            measure,
            measure_may_be_places: measure.is_some_and(|column| table.names()[column].eq_ignore_ascii_case(OWN_UNIT)),
            series: series.map(|column| (column, BTreeSet::new())).collect(),
            area_may_be_names: table.read_options.columns.own(fields::AREA).is_none(),
            first_text_as_area: None,
            has_areas: false,
            values: 0,
            negative_values: 0,
            columns,
        })
    }

    /// Takes the table's current row, and says whether it has the crop's yield.
    pub fn add_row(&mut self, table: &Table, plain: &mut PlainTable, entries: &mut Entries) -> Result<bool> {
        if self.area_rows.as_mut().is_some_and(|selector| selector.chooses(table)) {
            plain.settle_measure(table);
            self.add_areas(table, plain)?;
            return Ok(false);
        }
        if self.rows.as_mut().is_some_and(|selector| !selector.chooses(table)) {
            entries.tally.add(Reason::OtherSeries, plain.columns.figures.len() as u64);
            return Ok(false);
        }
        entries.synthetic |= plain.mark.is_some_and(|column| table.glance(column) == SYNTHETIC);
        for (column, values) in plain.series.iter_mut().filter(|(_, values)| values.len() < 3) {
            let text = table.glance(*column);
            if !text.is_empty() && !values.contains(&*text) {
                values.insert(text.into_owned());
            }
        }
        plain.settle_measure(table);
        let details = plain.details.read(table)?;
        for index in 0..plain.columns.figures.len() {
            let entry = Entry { details: details.clone(), ..self.harvest(table, plain, plain.columns.figures[index])? };
            let rows = if plain.columns.is_production { &mut self.productions } else { &mut entries.rows };
            rows.push(entry);
        }
        Ok(true)
    }

    fn add_areas(&mut self, table: &Table, plain: &PlainTable) -> Result<()> {
        for &figures in &plain.columns.figures {
            let column = figures.area.unwrap_or(figures.value);
            let factor = self.area_unit.factor(&plain.unit_of(table, column), table);
            self.areas.push(plain.entry(table, figures, value(table, column)?.map(|area| area * factor))?);
        }
        Ok(())
    }

    fn harvest(&mut self, table: &Table, plain: &mut PlainTable, figures: Figures) -> Result<Entry> {
        let mut figure = value(table, figures.value)?;
        plain.values += usize::from(figure.is_ok());
        plain.negative_values += usize::from(figure.is_ok_and(|figure| figure < 0.0 && !is_nines(figure)));
        if self.settings.logged {
            figure = unlogged(table, figures.value, figure)?;
        }
        if let Ok(figure) = &mut figure {
            let converter = if plain.columns.is_production { &mut self.production_unit } else { &mut self.yield_unit };
            *figure *= converter.factor(&plain.unit_of(table, figures.value), table);
        }
        let mut entry = plain.entry(table, figures, figure)?;
        if let Some(column) = figures.area
            && self.area_rows.is_none()
            && let Some(area) = plain.area(table, column)?
        {
            entry.area = Some(area * self.area_unit.factor(&plain.header_units[column], table));
        }
        Ok(entry)
    }

    /// Gives the `entries` their areas from rows of their own, and their yields from production.
    pub fn finish(mut self, entries: &mut Entries, read_options: &ReadOptions) -> Result<()> {
        let header = header(&read_options.columns, self.settings);
        let has_area_rows = self.area_rows.is_some();
        for selector in self.rows.into_iter().chain(self.area_rows) {
            selector.finish(&entries.files[0], read_options)?;
        }
        let repeats = |key| Repeats { files: &entries.files, header: &header, read_options, key, noun: "place" };
        repeats("area_where").sort_unique(&mut self.areas)?;
        if let Some(refusal) = self.yield_unit.refusal.or(self.production_unit.refusal).or(self.area_unit.refusal) {
            // Where the units are of series that were not told apart, that is the better thing to say.
            repeats("where").sort_unique(&mut entries.rows)?;
            repeats("where").sort_unique(&mut self.productions)?;
            return Err(refusal);
        }
        if has_area_rows {
            join_areas(&mut entries.rows, &self.areas);
            join_areas(&mut self.productions, &self.areas);
            entries.tally.add(Reason::AreaOfYield, self.areas.len() as u64);
        }
        for entry in &mut self.productions {
            entry.value = match (entry.value, entry.area) {
                (Ok(production), Some(area)) if area > 0.0 => Ok(production / area),
                (Ok(production), _) if production > 0.0 => Err(Reason::MissingYield),
                (other, _) => other,
            };
        }
        entries.rows.append(&mut self.productions);
        Ok(())
    }
}

/// The unit in a column's header. Where the years are in the header, its brackets hold flags and codes instead.
fn header_unit(table: &Table, column: usize) -> String {
    let is_of_year = Label::in_name(&table.names()[column]).is_some();
    table.unit_of(column).filter(|unit| !is_of_year || measures::is_known(unit)).unwrap_or_default()
}
