//! What a column holds, and the names that a user gives to such columns.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// Its key under `[columns]`, where a user can give the column's own name.
    pub key: &'static str,
    /// The names that its column goes by otherwise, the most usual one first.
    pub usual_names: &'static [&'static str],
    /// The keys of the fields whose column may be this one's too.
    pub shares_with: &'static [&'static str],
}

impl Field {
    pub const fn new(key: &'static str, usual_names: &'static [&'static str]) -> Self {
        Self { key, usual_names, shares_with: &[] }
    }
}

/// The names that a config gives to columns, by the key of their field. A field that takes several columns, as a place
/// that is named by its state and its district does, has a name for each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ColumnNames {
    by_key: BTreeMap<&'static str, Vec<String>>,
}

impl FromIterator<(Field, String)> for ColumnNames {
    fn from_iter<T: IntoIterator<Item = (Field, String)>>(names: T) -> Self {
        let mut by_key = BTreeMap::<_, Vec<_>>::new();
        for (field, name) in names {
            by_key.entry(field.key).or_default().push(name);
        }
        Self { by_key }
    }
}

impl Serialize for ColumnNames {
    /// As a config has them: one name alone, and several as a list.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        #[serde(untagged)]
        enum Names<'a> {
            One(&'a str),
            Several(&'a [String]),
        }
        serializer.collect_map(self.by_key.iter().map(|(key, names)| match &names[..] {
            [name] => (key, Names::One(name)),
            names => (key, Names::Several(names)),
        }))
    }
}

impl ColumnNames {
    pub fn is_empty(&self) -> bool {
        self.by_key.is_empty()
    }

    /// The user's name for the column of `field`. Of several, it is the last, which is the finest.
    pub fn own(&self, field: Field) -> Option<&str> {
        self.all_own(field).last().map(String::as_str)
    }

    pub fn all_own(&self, field: Field) -> &[String] {
        self.by_key.get(field.key).map_or(&[], Vec::as_slice)
    }

    /// Each key with each of its names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.by_key.iter().flat_map(|(key, names)| names.iter().map(|name| (*key, name.as_str())))
    }

    /// These names, except for the fields that `others` names too.
    pub fn overridden_by(&self, others: &Self) -> Self {
        let mut names = self.clone();
        names.by_key.extend(others.by_key.clone());
        names
    }

    /// Every name of `fields`, to know a header by. Each field's likeliest name comes first, for a message to show.
    pub fn of(&self, fields: &[Field]) -> Vec<&str> {
        let mut names: Vec<_> = fields.iter().map(|&field| self.own(field).unwrap_or(field.usual_names[0])).collect();
        for &field in fields {
            names.extend(self.all_own(field).iter().rev().skip(1).map(String::as_str));
            names.extend(field.usual_names);
        }
        names
    }
}
