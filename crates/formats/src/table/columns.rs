//! Finds the columns that readers look for, by their usual names or the user's own.

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};

use super::Table;
use super::field::Field;
use super::names::{key, split_unit, tidy};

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

    /// The columns that the user has named for `field`, if the table has them all.
    pub fn own_columns(&self, field: Field) -> Result<Option<Vec<usize>>> {
        let names = self.read_options.columns.all_own(field);
        let found: Vec<Option<usize>> = names.iter().map(|name| self.named(name)).collect::<Result<_>>()?;
        if found.is_empty() || found.contains(&None) {
            return Ok(None);
        }
        self.read_options.mark_names_used(field.key);
        Ok(found.into_iter().collect())
    }

    /// The column that has a usual name of `field`. One column serves one field, so it is none that the user has named for
    /// another.
    pub fn usual_column(&self, field: Field) -> Result<Option<usize>> {
        let Some(column) = self.optional(field.usual_names)? else { return Ok(None) };
        let mut others =
            self.read_options.columns.iter().filter(|(key, _)| *key != field.key && !field.shares_with.contains(key));
        let is_taken = others.any(|(_, name)| self.named(name).is_ok_and(|named| named == Some(column)));
        Ok((!is_taken).then_some(column))
    }

    /// The column of `field`. One config serves several files, so a file without the user's own name for it may use the
    /// usual one.
    pub fn optional_field(&self, field: Field) -> Result<Option<usize>> {
        match self.own_columns(field)? {
            Some(mut columns) => Ok(columns.pop()),
            None => self.usual_column(field),
        }
    }

    pub fn field(&self, field: Field) -> Result<usize> {
        self.optional_field(field)?.ok_or_else(|| self.lacks_field(field))
    }

    pub fn lacks_field(&self, field: Field) -> Error {
        let mut own = self.read_options.columns.all_own(field).iter().map(String::as_str);
        let name = own.find(|name| !matches!(self.named(name), Ok(Some(_)))).unwrap_or(field.usual_names[0]);
        self.lacks(name, &format!("rename one, or give its name as `{}` under [columns]", field.key))
    }

    pub fn lacks(&self, name: &str, cure: &str) -> Error {
        let found = shortlist(self.names.iter().map(|name| excerpt(name)));
        self.header_error(format!("has no column `{}` (it has {found}); {cure}", name.escape_debug()))
    }
}
