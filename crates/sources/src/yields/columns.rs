//! Which columns of a plain table hold its places, years, yields and areas.

use std::collections::BTreeMap;

use cropcurve_base::Result;
use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_formats::table::field::ColumnNames;
use cropcurve_formats::table::names::key;
use cropcurve_formats::table::{Field, Table};

use super::entries::Coding;
use super::nass;
use super::settings::YieldSettings;
use super::years::Label;
use crate::fields::{self, OWN_UNIT};
use crate::places::codes::CodeColumns;

/// What long tables call their one column of figures.
const VALUE_NAMES: [&str; 2] = ["value", "obs_value"];
/// The words around a year, in a column's name, that do not say what the column holds. R puts an X before a number.
const BLANK_WORDS: [&str; 5] = ["", "y", "x", "yr", "year"];

/// The names that the header of a crop's table is known by.
pub fn header<'a>(names: &'a ColumnNames, settings: &'a YieldSettings) -> Vec<&'a str> {
    let mut header = names.of(&[fields::UNIT, fields::YEAR, fields::YIELD, fields::AREA, fields::PRODUCTION]);
    for filter in settings.rows.iter().chain(&settings.area_rows) {
        header.extend(filter.values_by_column.keys().map(String::as_str));
    }
    header.extend(nass::HEADER);
    header
}

/// Where one of a row's figures gets its year.
#[derive(Clone, Copy)]
pub enum YearOf {
    Column(usize),
    /// The name of the figure's own column.
    Name(Label),
}

/// The columns of one year's figures.
#[derive(Clone, Copy)]
pub struct Figures {
    pub year: YearOf,
    /// The yield or, where the table has none, the production.
    pub value: usize,
    pub area: Option<usize>,
}

pub struct PlainColumns {
    pub unit: CodeColumns,
    pub coding: Coding,
    /// One, or one for each year where the years are in columns.
    pub figures: Vec<Figures>,
    pub is_production: bool,
}

fn unit(table: &Table) -> Result<(CodeColumns, Coding)> {
    let unit = CodeColumns::require(table, fields::UNIT)?;
    let is_own_unit = key(&table.names()[unit.last()]) == OWN_UNIT;
    let coding = match table.read_options.columns.all_own(fields::UNIT) {
        [] if is_own_unit => Coding::Own,
        [] => Coding::Unstated,
        // With its codes named, a study is not of US counties, and a column `fips` cannot stand in for them. But a panel
        // that the program wrote has a place of several columns in one.
        [_, _, ..] if is_own_unit => Coding::Own,
        _ if table.own_columns(fields::UNIT)?.is_none() => return Err(table.lacks_field(fields::UNIT)),
        _ => Coding::Own,
    };
    Ok((unit, coding))
}

/// The columns of a table that has a row for each place and year.
fn of_rows(table: &Table, year: usize, settings: &YieldSettings) -> Result<(Figures, bool)> {
    let area = match table.read_options.columns.own(fields::AREA) {
        Some(_) => Some(table.field(fields::AREA)?),
        // The areas are in rows of their own, and a column `area` is something else.
        None if settings.area_rows.is_some() => None,
        None => table.optional_field(fields::AREA)?,
    };
    let figures = |value| Figures { year: YearOf::Column(year), value, area };
    if let Some(column) = table.optional_field(fields::YIELD)? {
        return Ok((figures(column), false));
    }
    if let Some(column) = table.optional_field(fields::PRODUCTION)? {
        return Ok((figures(column), true));
    }
    match table.optional(&VALUE_NAMES)? {
        Some(column) if settings.rows.is_some() => Ok((figures(column), false)),
        Some(column) => {
            let name = excerpt(&table.names()[column]);
            let cure =
                format!("if it is a long table, choose the rows of {name} that are yields with the crop's `where`");
            Err(table.lacks("yield", &format!("give its name as `yield` under [columns] or, {cure}")))
        }
        None => Err(table.lacks_field(fields::YIELD)),
    }
}

/// The columns whose names have a year, by the other words of those names.
fn by_words(table: &Table) -> Result<BTreeMap<String, BTreeMap<Label, usize>>> {
    let mut sets = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (column, name) in table.names().iter().enumerate() {
        let Some((label, words)) = Label::in_name(name) else { continue };
        if let Some(earlier) = sets.entry(key(&words)).or_default().insert(label, column) {
            return Err(table.header_error(format!(
                "columns {} and {} are both {}; keep one column for each year, or put what each holds in its name, as \
                 in `yield_{year}` and `area_{year}`",
                earlier + 1,
                column + 1,
                excerpt(name),
                year = label.year
            )));
        }
    }
    Ok(sets)
}

/// The columns of a table that has its years in columns; `None` if no name has a year.
fn of_columns(table: &Table) -> Result<Option<(Vec<Figures>, bool)>> {
    let sets = by_words(table)?;
    if sets.is_empty() {
        return Ok(None);
    }
    let names = &table.read_options.columns;
    let set_of = |field: Field| {
        if let Some(set) = names.own(field).and_then(|name| sets.get(&key(name))) {
            table.read_options.mark_names_used(field.key);
            return Some(set);
        }
        field.usual_names.iter().find_map(|name| sets.get(&key(name)))
    };
    let areas = set_of(fields::AREA);
    let unnamed = BLANK_WORDS.iter().find_map(|words| sets.get(*words));
    let (values, is_production) = if let Some(yields) = set_of(fields::YIELD) {
        (yields, false)
    } else if let Some(unnamed) = unnamed {
        // The names do not say what the figures are, so naming `production` is how a config says it.
        let is_production = names.own(fields::PRODUCTION).is_some() && names.own(fields::YIELD).is_none();
        if is_production {
            table.read_options.mark_names_used(fields::PRODUCTION.key);
        }
        (unnamed, is_production)
    } else if let Some(production) = set_of(fields::PRODUCTION) {
        (production, true)
    } else {
        let found = shortlist(sets.keys().map(|words| excerpt(words)));
        let cure = "give the word before the year in the yield columns as `yield` under [columns], or name the column \
            of years as `year`";
        return Err(table.header_error(format!("has no column `year`, and has years in the names of {found}; {cure}")));
    };
    let figures = |(label, &value): (&Label, &usize)| Figures {
        year: YearOf::Name(*label),
        value,
        area: areas.and_then(|areas| areas.get(label).copied()),
    };
    Ok(Some((values.iter().map(figures).collect(), is_production)))
}

impl PlainColumns {
    pub fn find(table: &Table, settings: &YieldSettings) -> Result<Self> {
        let (unit, coding) = unit(table)?;
        let (figures, is_production) = match table.optional_field(fields::YEAR)? {
            Some(year) => {
                let (figures, is_production) = of_rows(table, year, settings)?;
                (vec![figures], is_production)
            }
            None => of_columns(table)?.ok_or_else(|| table.lacks_field(fields::YEAR))?,
        };
        let columns = Self { unit, coding, figures, is_production };
        columns.check(table, settings)?;
        Ok(columns)
    }

    fn check(&self, table: &Table, settings: &YieldSettings) -> Result<()> {
        let Figures { year, value, area } = self.figures[0];
        if self.is_production && area.is_none() && settings.area_rows.is_none() {
            let cure = "give the name of the yield or of the area under [columns], or the area's rows as `area_where`";
            return Err(table.header_error(format!("has production, but no yield and no area to divide it by; {cure}")));
        }
        if self.is_production && settings.logged {
            return Err(table
                .header_error("has production and no yield, and production cannot be read as a log; remove `logged`"));
        }

        let value_key = if self.is_production { fields::PRODUCTION.key } else { fields::YIELD.key };
        let mut served: Vec<_> = self.unit.all().iter().map(|&column| (column, fields::UNIT.key)).collect();
        served.push((value, value_key));
        if let YearOf::Column(column) = year {
            served.push((column, fields::YEAR.key));
        }
        // The figures' column may be the areas' too: in a long table, or where the area is what a study explains.
        if let Some(column) = area.filter(|&column| column != value) {
            served.push((column, fields::AREA.key));
        }
        served.sort_unstable();
        match served.array_windows().find(|[(column, _), (other, _)]| column == other) {
            Some([(column, first), (_, second)]) => Err(table.header_error(format!(
                "has its column {} named as both `{first}` and `{second}`; correct one of the two under [columns]",
                excerpt(&table.names()[*column])
            ))),
            None => Ok(()),
        }
    }
}
