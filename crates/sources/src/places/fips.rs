//! The rules of US county codes. No other file knows them.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use cropcurve_exposure::place::{Code, Nouns};

/// A state's two digits and a county's three.
pub const CODES: RangeInclusive<i32> = 1000..=99_999;
/// County codes that NASS gives to the total of a state or a district, or to several counties together.
const TOTALS: [u32; 4] = [0, 888, 998, 999];

/// Postal and FIPS codes of the contiguous states, in the order of NOAA's own codes 1 to 48.
#[rustfmt::skip]
const CONTIGUOUS: [(&str, u32); 48] = [
    ("AL", 1), ("AZ", 4), ("AR", 5), ("CA", 6), ("CO", 8), ("CT", 9), ("DE", 10), ("FL", 12),
    ("GA", 13), ("ID", 16), ("IL", 17), ("IN", 18), ("IA", 19), ("KS", 20), ("KY", 21), ("LA", 22),
    ("ME", 23), ("MD", 24), ("MA", 25), ("MI", 26), ("MN", 27), ("MS", 28), ("MO", 29), ("MT", 30),
    ("NE", 31), ("NV", 32), ("NH", 33), ("NJ", 34), ("NM", 35), ("NY", 36), ("NC", 37), ("ND", 38),
    ("OH", 39), ("OK", 40), ("OR", 41), ("PA", 42), ("RI", 44), ("SC", 45), ("SD", 46), ("TN", 47),
    ("TX", 48), ("UT", 49), ("VT", 50), ("VA", 51), ("WA", 53), ("WV", 54), ("WI", 55), ("WY", 56),
];
const OTHERS: [(&str, u32); 4] = [("AK", 2), ("DC", 11), ("HI", 15), ("PR", 72)];

/// Renamed counties, and their codes in the 2010 gazetteer.
const RENAMED: [(u32, u32); 3] = [(29193, 29186), (46102, 46113), (12025, 12086)];

const DISTRICT_OF_COLUMBIA: u32 = 11001;
/// NOAA files the District as a county of Maryland.
const NOAA_DISTRICT: u32 = 18511;

pub fn nouns() -> Nouns {
    Nouns { unit: "county".to_owned(), group: "state".to_owned() }
}

/// The number of a code that can be a county's.
#[inline]
pub fn number(code: &Code) -> Option<u32> {
    i32::try_from(code.as_number()?).ok().filter(|number| CODES.contains(number)).map(i32::cast_unsigned)
}

pub fn code(fips: u32) -> Code {
    Code::number(fips.into(), 5)
}

pub fn county(state: u32, county: u32) -> Code {
    code(state * 1000 + county)
}

pub fn state_of(county: &Code) -> Option<Code> {
    number(county).map(|fips| Code::number((fips / 1000).into(), 2))
}

/// The code of the state with a `postal` code, in any letter case.
pub fn state_named(postal: &str) -> Option<Code> {
    let (_, state) = CONTIGUOUS.iter().chain(&OTHERS).find(|(code, _)| code.eq_ignore_ascii_case(postal.trim()))?;
    Some(Code::number((*state).into(), 2))
}

/// The postal code of the `state` with this FIPS code.
pub fn postal_code(state: &Code) -> Option<&'static str> {
    let (postal, _) = CONTIGUOUS.iter().chain(&OTHERS).find(|(_, code)| state.as_number() == Some((*code).into()))?;
    Some(postal)
}

/// The one code by which a county that has had two is joined.
#[inline]
pub fn canonical(county: &Code) -> Code {
    let renamed = RENAMED.iter().find(|(other, _)| number(county) == Some(*other));
    renamed.map_or_else(|| county.clone(), |&(_, fips)| code(fips))
}

/// The other code of a county that has had two.
pub fn alias(county: &Code) -> Option<Code> {
    let fips = number(county)?;
    let &(other, usual) = RENAMED.iter().find(|(other, usual)| [*other, *usual].contains(&fips))?;
    Some(code(if fips == usual { other } else { usual }))
}

/// What `by_code` has for a place. If it `is_fips`, a renamed county is found under either of its codes.
pub fn look_up<'a, T>(by_code: &'a BTreeMap<Code, T>, place: &Code, is_fips: bool) -> Option<&'a T> {
    match by_code.get(place) {
        None if is_fips => by_code.get(&alias(place)?),
        found => found,
    }
}

/// Whether the code stands for several counties or states together.
pub fn is_total(county: &Code) -> bool {
    number(county).is_some_and(|fips| TOTALS.contains(&(fips % 1000)) || fips / 1000 >= 98)
}

/// The county that has the code `noaa` in NOAA's numbering.
pub fn from_noaa(noaa: u32) -> Option<Code> {
    if noaa == NOAA_DISTRICT {
        return Some(code(DISTRICT_OF_COLUMBIA));
    }
    let (_, state) = CONTIGUOUS.get((noaa as usize / 1000).checked_sub(1)?)?;
    Some(county(*state, noaa % 1000))
}
