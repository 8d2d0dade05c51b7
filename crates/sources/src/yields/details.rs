//! What only some files of yields give: a place's group, its point, and covariates.

use cropcurve_base::Result;
use cropcurve_exposure::place::Code;
use cropcurve_exposure::space::location::Location;
use cropcurve_formats::table::Table;

use super::figures::value;
use crate::fields;

/// Beyond this a covariate's squares would overflow.
const LARGEST_COVARIATE: f64 = 1e30;

#[derive(Clone, Debug, Default)]
pub struct Details {
    pub group: Option<Code>,
    pub location: Option<Location>,
    pub covariates: Vec<Option<f64>>,
}

/// The further columns that a study asks of its yields.
#[derive(Clone, Debug, Default)]
pub struct Extras {
    pub covariates: Vec<String>,
    /// Whether to take each place's point from the file, if it has one.
    pub locations: bool,
}

pub struct DetailColumns {
    group: Option<usize>,
    location: Option<[usize; 2]>,
    covariates: Vec<usize>,
}

impl DetailColumns {
    /// With `by_state`, a column `state` holds the groups unless the config names another.
    pub fn find(table: &Table, extras: &Extras, by_state: bool) -> Result<Self> {
        let covariate = |name: &String| {
            table.named(name)?.ok_or_else(|| table.lacks(name, "add it, or correct `covariates` under [controls]"))
        };
        let is_group_named = table.read_options.columns.own(fields::GROUP).is_some();
        let group = if by_state || is_group_named { fields::group_column(table)? } else { None };
        let location = if extras.locations {
            table.optional_field(fields::LAT)?.zip(table.optional_field(fields::LON)?).map(Into::into)
        } else {
            None
        };
        Ok(Self { group, location, covariates: extras.covariates.iter().map(covariate).collect::<Result<_>>()? })
    }

    pub fn read(&self, table: &Table) -> Result<Option<Box<Details>>> {
        if self.group.is_none() && self.location.is_none() && self.covariates.is_empty() {
            return Ok(None);
        }
        let covariate = |&column: &usize| match value(table, column)?.ok() {
            Some(value) if value.abs() > LARGEST_COVARIATE => {
                Err(table.bad_cell(column, "is too large; rescale the column"))
            }
            value => Ok(value),
        };
        Ok(Some(Box::new(Details {
            group: self.group.and_then(|column| table.code(column)),
            location: self.location.map(|columns| table.location(columns)).transpose()?.flatten(),
            covariates: self.covariates.iter().map(covariate).collect::<Result<_>>()?,
        })))
    }
}
