//! State and county codes.

use std::ops::RangeInclusive;

/// A state's two digits and a county's three.
pub const FIPS_CODES: RangeInclusive<i32> = 1000..=99_999;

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

/// NOAA files the District of Columbia as a county of Maryland.
const NOAA_DISTRICT: (u32, u32) = (18511, 11001);

pub fn state_of(fips: u32) -> u32 {
    fips / 1000
}

/// The FIPS code of a state's postal code, in any letter case.
pub fn state_code(postal: &str) -> Option<u32> {
    CONTIGUOUS.iter().chain(&OTHERS).find(|(code, _)| code.eq_ignore_ascii_case(postal.trim())).map(|&(_, fips)| fips)
}

/// The one code by which a county that has had two is joined.
pub fn canonical(fips: u32) -> u32 {
    RENAMED.iter().find(|(other, _)| *other == fips).map_or(fips, |&(_, code)| code)
}

/// Whether the code is NASS's for several counties or states together.
pub fn is_combined(fips: u32) -> bool {
    fips % 1000 == 998 || state_of(fips) >= 98
}

/// The FIPS code of a county in NOAA's numbering.
pub fn from_noaa(code: u32) -> Option<u32> {
    if code == NOAA_DISTRICT.0 {
        return Some(NOAA_DISTRICT.1);
    }
    let (_, state) = CONTIGUOUS.get((state_of(code) as usize).checked_sub(1)?)?;
    Some(state * 1000 + code % 1000)
}
