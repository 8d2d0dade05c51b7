//! What the user has said about the files, and what reading them had to say in return.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use cropcurve_base::message::{excerpt, file_name};
use serde::{Deserialize, Serialize};

use super::account::Accounts;
use super::date::DateOrder;
use super::field::ColumnNames;
use super::number::Decimal;
use super::typed::frame::InputFrames;

/// One thing that a user can say about the files, and that may turn out to apply to none of them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Setting {
    Column { key: String, name: String },
    Missing(String),
    Decimal,
    Dates,
    Sheet,
}

impl Setting {
    /// The warning for when it has applied to no file.
    pub fn idle_warning(&self) -> String {
        let why = match self {
            Self::Column { .. } => {
                "no table has a column of that name, so the column with the usual name is used, if there is one; \
                 correct the name, or remove it"
            }
            Self::Missing(_) => "no column of numbers has that sign; correct it, or remove it",
            Self::Decimal => "no table is read; remove it",
            Self::Dates => "no table has a column of dates; remove it",
            Self::Sheet => "no workbook is read; remove it",
        };
        format!("{self} changed nothing: {why}")
    }
}

impl Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Column { key, name } => write!(f, "the column name `{key} = {}`", excerpt(name)),
            Self::Missing(sign) => write!(f, "{} in `missing` under [files]", excerpt(sign)),
            Self::Decimal => f.write_str("`decimal` under [files]"),
            Self::Dates => f.write_str("`dates` under [files]"),
            Self::Sheet => f.write_str("`sheet` under [files]"),
        }
    }
}

/// What came of reading some files, beside their content.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Remarks {
    pub warnings: BTreeSet<String>,
    /// The settings that applied to some file.
    pub used: BTreeSet<Setting>,
}

impl Remarks {
    pub fn add(&mut self, other: Self) {
        self.warnings.extend(other.warnings);
        self.used.extend(other.used);
    }
}

#[derive(Debug, Default)]
pub struct ReadOptions {
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
    pub sheet: Option<String>,
    /// Further signs for a missing value.
    pub missing: Vec<String>,
    pub columns: ColumnNames,
    /// The tables that are in memory, and not in files.
    pub frames: InputFrames,
    /// Where to say how each file was understood, if that is wanted.
    pub accounts: Option<Accounts>,
    pub remarks: Mutex<Remarks>,
}

impl ReadOptions {
    /// The same settings with other names of `columns`, for a reading whose remarks are kept apart.
    pub fn with_columns(&self, columns: ColumnNames) -> Self {
        Self {
            decimal: self.decimal,
            dates: self.dates,
            sheet: self.sheet.clone(),
            missing: self.missing.clone(),
            columns,
            frames: self.frames.clone(),
            accounts: self.accounts.clone(),
            remarks: Mutex::default(),
        }
    }

    /// The same settings, for a second look at a file that is to leave no trace.
    pub fn quiet(&self) -> Self {
        Self { accounts: None, ..self.with_columns(self.columns.clone()) }
    }

    /// Everything that the user has said.
    pub fn settings(&self) -> Vec<Setting> {
        let column = |(key, name): (&str, &str)| Setting::Column { key: key.to_owned(), name: name.to_owned() };
        let mut settings: Vec<_> = self.columns.iter().map(column).collect();
        settings.extend(self.missing.iter().cloned().map(Setting::Missing));
        settings.extend(self.decimal.map(|_| Setting::Decimal));
        settings.extend(self.dates.map(|_| Setting::Dates));
        settings.extend(self.sheet.as_ref().map(|_| Setting::Sheet));
        settings
    }

    pub fn remarks(&self) -> MutexGuard<'_, Remarks> {
        self.remarks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn mark_used(&self, setting: Setting) {
        self.remarks().used.insert(setting);
    }

    /// Records that some file has the user's own names for the field with this `key`.
    pub fn mark_names_used(&self, key: &str) {
        for (_, name) in self.columns.iter().filter(|(own, _)| *own == key) {
            self.mark_used(Setting::Column { key: key.to_owned(), name: name.to_owned() });
        }
    }

    pub fn warn(&self, path: &Path, warning: impl Display) {
        self.note(format_args!("{} {warning}", file_name(path)));
    }

    /// A warning that is about no one file.
    pub fn note(&self, warning: impl Display) {
        self.remarks().warnings.insert(warning.to_string());
    }

    pub fn explain(&self, path: &Path, line: impl Display) {
        if let Some(accounts) = &self.accounts {
            accounts.add(path, line);
        }
    }

    pub fn into_remarks(self) -> Remarks {
        self.remarks.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn into_warnings(self) -> Vec<String> {
        self.into_remarks().warnings.into_iter().collect()
    }
}
