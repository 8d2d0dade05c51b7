//! The labels of harvests: a year, a split year such as 2004/05, or a column's name that holds either.

use std::ops::RangeInclusive;

use cropcurve_base::Result;
use cropcurve_formats::table::names::split_unit;
use cropcurve_formats::table::{Table, flags};

/// A name is taken for a year only within these, so that a column called `1001` is not one.
const NAMED_YEARS: RangeInclusive<i32> = 1700..=2200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    /// Of a split year, the first.
    pub year: i32,
    pub is_split: bool,
}

fn four_digits(text: &str) -> Option<i32> {
    if text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_digit()) { text.parse().ok() } else { None }
}

impl Label {
    /// `2004`, `2004/05` or `2004-2005`, with any flag. Two years must follow one another.
    fn parse(text: &str) -> Option<Self> {
        let text = flags::unflagged(text);
        let Some((first, second)) = text.split_once(['/', '-', '–', '_']) else {
            return Some(Self { year: four_digits(text.strip_suffix(".0").unwrap_or(text))?, is_split: false });
        };
        let year = four_digits(first.trim())?;
        let spellings = [(year + 1).to_string(), format!("{:02}", (year + 1) % 100)];
        spellings.iter().any(|next| next == second.trim()).then_some(Self { year, is_split: true })
    }

    /// The label in a `column` of the table's current row.
    pub fn read(table: &Table, column: usize) -> Result<Self> {
        match table.year(column) {
            Ok(year) => Ok(Self { year, is_split: false }),
            Err(refusal) => Self::parse(&table.text(column)).ok_or(refusal),
        }
    }

    /// The label in a column's name, and the words around it: `Y2005`, `yield_2005`, `2005 [YR2005]`, `2005 area`.
    pub fn in_name(name: &str) -> Option<(Self, String)> {
        let name = split_unit(name).map_or(name, |(name, _)| name);
        let start = name.find(|character: char| character.is_ascii_digit())?;
        let end = name.rfind(|character: char| character.is_ascii_digit())? + 1;
        let label = Self::parse(&name[start..end]).filter(|label| NAMED_YEARS.contains(&label.year))?;
        // An asterisk or a bracket after the year marks it as provisional, and is no part of what the column holds.
        let words = [&name[..start], &name[end..]].concat();
        Some((label, words.trim_matches(|character: char| !character.is_alphanumeric()).to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_two_years_that_follow_one_another_are_a_split_year() {
        for text in ["2004/05", "2004-05", "2004/2005", "2004 - 2005", "2004–05", "2004/05 (p)"] {
            assert_eq!(Label::parse(text), Some(Label { year: 2004, is_split: true }), "{text}");
        }
        assert_eq!(Label::parse("1999-00"), Some(Label { year: 1999, is_split: true }));
        assert_eq!(Label::parse("2019*"), Some(Label { year: 2019, is_split: false }));
        for text in ["2004/06", "2004-2008", "04/05", "2004-05-01", "2004/5"] {
            assert_eq!(Label::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_name_gives_its_year_and_its_other_words() {
        let of = |name| Label::in_name(name).map(|(label, words)| (label.year, words));
        for (name, words) in
            [("2005", ""), ("Y2005", "Y"), ("Y2005F", "YF"), ("yield_2005", "yield"), ("2005 [YR2005]", "")]
        {
            assert_eq!(of(name), Some((2005, words.to_owned())), "{name}");
        }
        assert_eq!(["1001", "time20C", "2001-2010"].map(of), [None, None, None]);
    }
}
