//! The fixed-width lines of `.dly` files: one station, month and element each.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use cropcurve_base::{Error, Result};
use cropcurve_exposure::day::SLOTS;
use cropcurve_exposure::season::{Month, Schedule};
use cropcurve_exposure::space::interpolate::{Station, Tenths};
use cropcurve_exposure::space::location::Location;
use cropcurve_exposure::variable::{AIR_TEMPERATURES, DAILY_PRECIPITATION};
use cropcurve_formats::table::{Position, repeated};
use cropcurve_formats::text;

use super::stations::StationId;
use crate::tally::WeatherCounts;

/// In the order of a station's readings.
const ELEMENTS: [&str; 3] = ["TMIN", "TMAX", "PRCP"];
/// Station, year, month and element come before the days.
const KEY_BYTES: usize = 21;
/// A value of five bytes, then the measurement, quality and source flags.
const DAY_BYTES: usize = 8;
/// A line may have lost its last three flags to an editor that trims blanks.
const LINE_BYTES: std::ops::RangeInclusive<usize> = KEY_BYTES + 31 * DAY_BYTES - 3..=KEY_BYTES + 31 * DAY_BYTES;
const MISSING: i32 = -9999;

/// A station's readings so far, with the file and line of each.
struct Record {
    station: Station<i16>,
    origins: Vec<[(u32, u32); 3]>,
}

#[derive(Clone, Copy)]
enum Standing {
    Unlisted,
    TooFar,
    /// Its index among the records.
    Wanted(usize),
}

#[derive(Default)]
struct Counts {
    used: u64,
    other_elements: u64,
    out_of_season: u64,
    unlisted: u64,
    too_far: u64,
    flagged: u64,
}

pub struct Parser<'a, F> {
    places: BTreeMap<StationId, Location>,
    schedule: &'a Schedule,
    wanted: F,
    standings: BTreeMap<StationId, Standing>,
    records: Vec<Record>,
    files: Vec<PathBuf>,
    counts: Counts,
}

impl<'a, F: Fn(Location) -> bool> Parser<'a, F> {
    pub fn new(places: BTreeMap<StationId, Location>, schedule: &'a Schedule, wanted: F) -> Self {
        Self {
            places,
            schedule,
            wanted,
            standings: BTreeMap::new(),
            records: Vec::new(),
            files: Vec::new(),
            counts: Counts::default(),
        }
    }

    pub fn parse(&mut self, path: PathBuf, bytes: &[u8]) -> Result<()> {
        self.files.push(path);
        let file = self.files.len() - 1;
        let mut last: Option<(&[u8], Standing)> = None;
        for (number, line) in text::lines(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)) {
            let month = month_of(line).map_err(|problem| Error::at_line(&self.files[file], number, problem))?;
            let Some(element) = ELEMENTS.iter().position(|name| name.as_bytes() == &line[17..KEY_BYTES]) else {
                self.counts.other_elements += 1;
                continue;
            };
            let Some(slot) = self.schedule.slot(month) else {
                self.counts.out_of_season += 1;
                continue;
            };
            let id = &line[..11];
            let standing =
                last.filter(|(known, _)| *known == id).map_or_else(|| self.standing(id), |(_, standing)| standing);
            last = Some((id, standing));
            match standing {
                Standing::Unlisted => self.counts.unlisted += 1,
                Standing::TooFar => self.counts.too_far += 1,
                Standing::Wanted(index) => self.store(index, slot, element, line, (file, number))?,
            }
        }
        Ok(())
    }

    fn standing(&mut self, id: &[u8]) -> Standing {
        let id: StationId = std::array::from_fn(|index| id[index]);
        *self.standings.entry(id).or_insert_with(|| match self.places.get(&id) {
            None => Standing::Unlisted,
            Some(&place) if !(self.wanted)(place) => Standing::TooFar,
            Some(&place) => {
                let months = self.schedule.months.len();
                let station = Station { location: place, months: vec![[[i16::MISSING; SLOTS]; 3]; months] };
                self.records.push(Record { station, origins: vec![[(0, 0); 3]; months] });
                Standing::Wanted(self.records.len() - 1)
            }
        })
    }

    fn store(
        &mut self,
        index: usize,
        slot: usize,
        element: usize,
        line: &[u8],
        (file, number): (usize, u64),
    ) -> Result<()> {
        let record = &mut self.records[index];
        let path = &self.files[file];
        let month = self.schedule.months[slot];
        let (earlier_file, earlier) =
            std::mem::replace(&mut record.origins[slot][element], (file as u32, number as u32));
        if earlier > 0 {
            let earlier = format!("line {earlier} of {}", self.files[earlier_file as usize].display());
            return Err(repeated(
                path,
                Position::Line(number),
                earlier,
                format!("{} of {} in {month}", ELEMENTS[element], text::decode(&line[..11])),
            ));
        }
        let possible = if ELEMENTS[element] == "PRCP" { DAILY_PRECIPITATION } else { AIR_TEMPERATURES };
        let possible = (possible.start() * 10.0) as i32..=(possible.end() * 10.0) as i32;
        let days = record.station.months[slot][element].iter_mut().zip(line[KEY_BYTES..].chunks(DAY_BYTES));
        for (day, (reading, field)) in days.take(month.length()).enumerate() {
            let flagged = field.get(6).is_some_and(|&flag| flag != b' ');
            match integer(&field[..5]) {
                Some(MISSING) => {}
                Some(_) if flagged => self.counts.flagged += 1,
                Some(tenths) if possible.contains(&tenths) => *reading = tenths as i16,
                _ => {
                    let name = ELEMENTS[element];
                    let value = text::decode(&field[..5]);
                    let problem = format!(
                        "{name} of {value:?} cannot be true, in tenths of °C or mm; correct it, or write -9999"
                    );
                    return Err(Error::at(path, format!("line {number}, day {}", day + 1), problem));
                }
            }
        }
        self.counts.used += 1;
        Ok(())
    }

    pub fn finish(self, daily: &Path, stations: &Path) -> Result<(Vec<Station<i16>>, WeatherCounts)> {
        let Counts { used, other_elements, out_of_season, unlisted, too_far, flagged } = self.counts;
        if used == 0 {
            let problem = format!(
                "has no usable line: {out_of_season} are outside the seasons and years, {too_far} are too far from \
                 every place, and {unlisted} are of stations that {} does not list; check `years`, `months` and \
                 `radius_km`",
                stations.display()
            );
            return Err(Error::in_file(daily, problem));
        }
        let counts = [
            ("station lines used", used),
            ("station lines of other elements", other_elements),
            ("station lines outside the seasons and years", out_of_season),
            ("station lines of stations not in the list", unlisted),
            ("station lines too far from every county", too_far),
            ("daily values left out for a quality flag", flagged),
            ("stations used", self.records.len() as u64),
        ];
        let mut records: Vec<_> = self.records.into_iter().map(|record| Some(record.station)).collect();
        let in_order = self.standings.values().filter_map(|standing| match standing {
            Standing::Wanted(index) => records[*index].take(),
            _ => None,
        });
        Ok((in_order.collect(), counts.map(|(what, count)| (what.to_owned(), count)).into()))
    }
}

fn month_of(line: &[u8]) -> std::result::Result<Month, String> {
    if !LINE_BYTES.contains(&line.len()) {
        return Err(format!(
            "has {} characters, not {}; the file may be cut short: download it again",
            line.len(),
            LINE_BYTES.end()
        ));
    }
    match (integer(&line[11..15]), integer(&line[15..17])) {
        (Some(year), Some(month @ 1..=12)) => Ok(Month { year, month: month as u8 }),
        _ => Err("has no year and month in columns 12 to 17; download the file again".to_owned()),
    }
}

/// A right-aligned integer of at most seven bytes. The number of digits changes from day to day, so
/// the bytes are handled as one word, with no branch on it.
#[inline(always)]
fn integer(field: &[u8]) -> Option<i32> {
    let each_byte = |byte: u8| u64::from_le_bytes([byte; 8]) >> (64 - 8 * field.len());
    let word = field.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
    let values = word ^ each_byte(b'0');
    // A byte's top bit ends up set where its value is ten or more.
    let not_digits = (((values & each_byte(0x7f)) + each_byte(0x80 - 10)) | values) & each_byte(0x80);
    let prefix_bits = u64::BITS - not_digits.leading_zeros();
    let prefix = (1 << prefix_bits) - 1;
    let past_spaces = (word ^ each_byte(b' ')) & prefix;
    let minus = u64::from(b' ' ^ b'-') << prefix_bits >> 8;

    // Digits are joined into pairs, the pairs into fours, and the fours into the number.
    let digits = (values & !prefix) << (64 - 8 * field.len());
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let size = ((fours & 0xffff) * 10_000 + (fours >> 32)) as i32;
    let valid = ((prefix_bits as usize) < 8 * field.len()) & ((past_spaces == 0) | (past_spaces == minus));
    valid.then_some(if past_spaces == 0 { size } else { -size })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_over_a_telling_alphabet_reads_as_the_standard_library_reads_it() {
        const ALPHABET: &[u8] = b" -079x";
        for number in 0..ALPHABET.len().pow(5) {
            let field = [0, 1, 2, 3, 4].map(|place| ALPHABET[number / ALPHABET.len().pow(place) % ALPHABET.len()]);
            assert_eq!(integer(&field), text::decode(&field).trim_start().parse().ok(), "{field:?}");
        }
    }
}
