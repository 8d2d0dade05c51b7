//! Places: their codes, the groups that they fall in, and what both are called.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The code of a place or a group. Codes are text, but those that are all digits and differ only in leading
/// zeros or a trailing `.0` are the same. They come first, in the order of their numbers.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Code {
    identity: Identity,
    /// The digits that it was written with, which only its spelling keeps.
    width: u8,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Identity {
    Number(u64),
    Text(Arc<str>),
}

impl Code {
    pub fn new(text: &str) -> Self {
        let whole = match text.split_once(['.', ',']) {
            Some((whole, "0" | "00")) => whole,
            _ => text,
        };
        if whole.is_empty() || !whole.bytes().all(|byte| byte.is_ascii_digit()) {
            return Self { identity: Identity::Text(text.into()), width: 0 };
        }
        let identity =
            whole.parse().map_or_else(|_| Identity::Text(whole.trim_start_matches('0').into()), Identity::Number);
        Self { identity, width: whole.len().try_into().unwrap_or(0) }
    }

    /// The code of a place that takes several `parts` to name, such as `Bihar/7`. Numbers lose their leading zeros, so
    /// that it is the same however each part is written.
    pub fn joined(parts: &[Self]) -> Self {
        if let [only] = parts {
            return only.clone();
        }
        let spelled: Vec<String> = parts.iter().map(|part| Self { width: 0, ..part.clone() }.to_string()).collect();
        Self::new(&spelled.join("/"))
    }

    /// A code of digits, spelled with at least `width` of them.
    pub fn number(number: u64, width: u8) -> Self {
        Self { identity: Identity::Number(number), width }
    }

    pub fn as_number(&self) -> Option<u64> {
        if let Identity::Number(number) = self.identity { Some(number) } else { None }
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Identity::Text(text) = &self.identity { Some(text) } else { None }
    }
}

impl PartialEq for Code {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

impl Eq for Code {}

impl Ord for Code {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity.cmp(&other.identity)
    }
}

impl PartialOrd for Code {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = usize::from(self.width);
        match &self.identity {
            Identity::Number(number) => write!(f, "{number:0width$}"),
            Identity::Text(text) => write!(f, "{text:0>width$}"),
        }
    }
}

impl From<String> for Code {
    fn from(text: String) -> Self {
        Self::new(&text)
    }
}

impl From<Code> for String {
    fn from(code: Code) -> Self {
        code.to_string()
    }
}

/// What a reader calls one place and one group, such as "departement" and "region".
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Nouns {
    pub unit: String,
    pub group: String,
}

/// A set of places, numbered from 0 in the order of their codes, each in one group.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Places {
    codes: Vec<Code>,
    group_of: Vec<u32>,
    groups: Vec<Code>,
    pub nouns: Nouns,
}

impl Places {
    /// From each place's code and its group's.
    pub fn new(members: BTreeMap<Code, Code>, nouns: Nouns) -> Self {
        let groups: Vec<Code> = members.values().cloned().collect::<BTreeSet<_>>().into_iter().collect();
        let group_of = members.values().map(|group| groups.partition_point(|other| other < group) as u32).collect();
        Self { codes: members.into_keys().collect(), group_of, groups, nouns }
    }

    pub fn codes(&self) -> &[Code] {
        &self.codes
    }

    pub fn code(&self, unit: u32) -> &Code {
        &self.codes[unit as usize]
    }

    pub fn find(&self, code: &Code) -> Option<u32> {
        self.codes.binary_search(code).ok().map(|unit| unit as u32)
    }

    /// The groups' codes, in order.
    pub fn groups(&self) -> &[Code] {
        &self.groups
    }

    /// The number of the group that `unit` is in.
    #[inline]
    pub fn group(&self, unit: u32) -> u32 {
        self.group_of[unit as usize]
    }

    pub fn group_code(&self, unit: u32) -> &Code {
        &self.groups[self.group(unit) as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_leading_zeros_and_a_trailing_point_zero_make_no_difference() {
        let long = "123456789012345678901234";
        for (a, b) in [("1001", "01001"), ("1001", "1001.0"), ("0", "000"), (long, &format!("00{long}.0"))] {
            assert_eq!(Code::new(a), Code::new(b));
        }
        for (a, b) in [("2A", "02A"), ("2A", "2a"), ("1.1", "1.10"), ("1E3", "1000"), ("19.000", "19"), ("-1", "1")] {
            assert_ne!(Code::new(a), Code::new(b));
        }
        assert_eq!(["01.0", "ES411", "007"].map(|text| Code::new(text).to_string()), ["01", "ES411", "007"]);
    }

    #[test]
    fn places_are_numbered_in_order_and_know_their_groups() {
        let members = [("2A", "south"), ("10", "north"), ("09", "south")].map(|(a, b)| (Code::new(a), Code::new(b)));
        let places = Places::new(members.into(), Nouns { unit: "place".into(), group: "region".into() });
        assert_eq!(
            ["9", "10", "2A", "2B"].map(|code| places.find(&Code::new(code))),
            [Some(0), Some(1), Some(2), None]
        );
        assert_eq!([0, 1, 2].map(|unit| places.group(unit)), [1, 0, 1]);
    }
}
