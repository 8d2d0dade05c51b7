//! The columns that readers look for, by their usual names or the user's own.

use std::collections::BTreeMap;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};
use serde::Serialize;

use super::Table;
use super::names::{key, split_unit, tidy};

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// Its key under `[columns]`, where a user can give the column's own name.
    pub key: &'static str,
    /// The names that its column goes by otherwise, the most usual one first.
    pub usual_names: &'static [&'static str],
}

/// The names that a config gives to columns, by the key of their field.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct ColumnNames(BTreeMap<&'static str, String>);

impl FromIterator<(Field, String)> for ColumnNames {
    fn from_iter<T: IntoIterator<Item = (Field, String)>>(names: T) -> Self {
        Self(names.into_iter().map(|(field, name)| (field.key, name)).collect())
    }
}

impl ColumnNames {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn own(&self, field: Field) -> Option<&str> {
        self.0.get(field.key).map(String::as_str)
    }

    /// Every name of `fields`, to know a header by.
    pub fn of(&self, fields: &[Field]) -> Vec<&str> {
        let first = fields.iter().map(|&field| self.own(field).unwrap_or(field.usual_names[0]));
        first.chain(fields.iter().flat_map(|field| field.usual_names).copied()).collect()
    }
}

impl Table<'_> {
    /// The column that has the first of `aliases` to appear, in any case and spacing, or else before a unit.
    pub fn optional(&self, aliases: &[&str]) -> Result<Option<usize>> {
        let whole: Vec<_> = self.names.iter().map(|name| Some(key(name))).collect();
        let bare: Vec<_> = self.names.iter().map(|name| split_unit(name).map(|(name, _)| key(name))).collect();
        for keys in [whole, bare] {
            for alias in aliases {
                let wanted = Some(key(alias));
                let found: Vec<usize> = (0..keys.len()).filter(|&column| keys[column] == wanted).collect();
                match found[..] {
                    [] => {}
                    [column] => return Ok(Some(column)),
                    [first, second, ..] => {
                        let problem = format!(
                            "columns {} and {} are both `{alias}`; remove or rename one",
                            first + 1,
                            second + 1
                        );
                        return Err(self.header_error(problem));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The unit that a column's name gives, or the row under it.
    pub fn unit_of(&self, column: usize) -> Option<String> {
        let below = self.units.get(column).map(|unit| tidy(unit).into_owned());
        split_unit(&self.names[column]).map(|(_, unit)| unit.to_owned()).or(below).filter(|unit| !unit.is_empty())
    }

    /// Gives a column the name that it is to be found by.
    pub fn rename(&mut self, column: usize, name: String) {
        self.names[column] = name;
    }

    pub fn column(&self, aliases: &[&str]) -> Result<usize> {
        self.optional(aliases)?.ok_or_else(|| self.lacks(aliases[0], "add or rename one"))
    }

    /// The column that a user has named: by its very spelling, or else in any case and spacing.
    pub fn named(&self, name: &str) -> Result<Option<usize>> {
        let mut same = (0..self.names.len()).filter(|&column| self.names[column] == name);
        match (same.next(), same.next()) {
            (Some(column), None) => Ok(Some(column)),
            _ => self.optional(&[name]),
        }
    }

    /// The column of `field`. One config serves several files, so a file without the user's own name for
    /// it may use the usual one.
    pub fn optional_field(&self, field: Field) -> Result<Option<usize>> {
        if let Some(name) = self.read_options.columns.own(field)
            && let Some(column) = self.named(name)?
        {
            return Ok(Some(column));
        }
        self.optional(field.usual_names)
    }

    pub fn field(&self, field: Field) -> Result<usize> {
        self.optional_field(field)?.ok_or_else(|| self.lacks_field(field))
    }

    pub fn lacks_field(&self, field: Field) -> Error {
        let name = self.read_options.columns.own(field).unwrap_or(field.usual_names[0]);
        self.lacks(name, &format!("rename one, or give its name as `{}` under [columns]", field.key))
    }

    pub fn lacks(&self, name: &str, cure: &str) -> Error {
        let found = shortlist(self.names.iter().map(|name| excerpt(name)));
        self.header_error(format!("has no column `{}` (it has {found}); {cure}", name.escape_debug()))
    }
}
