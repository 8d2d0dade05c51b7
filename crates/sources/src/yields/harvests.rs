//! Yields by place and year: what every source of yields is brought to.

use std::collections::{BTreeMap, BTreeSet};

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result};
use cropcurve_exposure::place::{Code, Nouns, Places};
use cropcurve_exposure::space::location::Location;
use cropcurve_formats::table::ReadOptions;
use cropcurve_formats::table::number::{is_missing_word, read};

use super::entries::{Coding, Entries, Entry};
use super::plain;
use super::repeats::Repeats;
use crate::fields;
use crate::places::fips;
use crate::places::gazetteer::Gazetteer;
use crate::plausible;
use crate::tally::{Reason, Tally};

/// Codes that are not FIPS codes are taken for slips while they are at most one in this many.
const SLIPS_ONE_IN: usize = 10;

/// One place's yield in one year.
#[derive(Debug)]
pub struct Harvest {
    /// The place's number among [`Harvests::places`].
    pub unit: u32,
    pub year: i32,
    pub crop_yield: f64,
    pub area: Option<f64>,
    pub covariates: Box<[Option<f64>]>,
}

/// A crop's positive yields, and the rows that gave none.
#[derive(Debug)]
pub struct Harvests {
    /// In order of unit and then year.
    pub rows: Vec<Harvest>,
    pub places: Places,
    /// Whether the places are US counties.
    pub is_fips: bool,
    /// Each place's point, where the yields' own rows give one.
    pub locations: Vec<Option<Location>>,
    pub covariates: Vec<String>,
    pub synthetic: bool,
    pub tally: Tally,
}

fn is_missing(code: &Code) -> bool {
    code.as_text().is_some_and(|text| is_missing_word(text) || read(text, None) == Ok(None))
}

/// Whether the US rules hold. A few other codes among FIPS codes are an error, since they would turn the
/// rules off in silence.
fn has_fips_codes(entries: &Entries) -> Result<bool> {
    if entries.coding != Coding::Unstated {
        return Ok(entries.coding == Coding::Fips);
    }
    let is_other = |code: &Code| fips::number(code).is_none() && !is_missing(code);
    let mut coded = entries.rows.iter().filter_map(|row| Some((row, row.code.as_ref()?)));
    let Some((stray, code)) = coded.find(|(_, code)| is_other(code)) else {
        return Ok(true);
    };
    let codes: BTreeSet<&Code> = entries.rows.iter().filter_map(|row| row.code.as_ref()).collect();
    let others = codes.iter().filter(|code| is_other(code)).count();
    if others * SLIPS_ONE_IN > codes.len() && (others > 1 || codes.iter().all(|code| fips::number(code).is_none())) {
        return Ok(false);
    }
    let problem = format!(
        "{} is not a FIPS code, as the other codes are; correct it or, if these are not US counties, give the \
         column's name as `unit` under [columns]",
        excerpt(&code.to_string())
    );
    Err(stray.origin.error(&entries.files, problem))
}

/// A column's name as a noun: `dept_code` gives "dept". A name that says nothing gives `otherwise`.
fn noun(column: Option<&str>, otherwise: &str) -> String {
    const FILLERS: [&str; 9] = ["id", "code", "cod", "name", "nom", "no", "fips", "geoid", "unit"];
    let name = column.unwrap_or_default().to_lowercase();
    let words: Vec<_> =
        name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty() && !FILLERS.contains(word)).collect();
    if words.is_empty() { otherwise.to_owned() } else { words.join(" ") }
}

/// The study's own names of columns come before a crop's, since they are the words for all its crops.
fn nouns(is_fips: bool, entries: &Entries, read_options: &ReadOptions) -> Nouns {
    let names = entries.settings.columns.overridden_by(&read_options.columns);
    let us = fips::nouns();
    let unit = if is_fips { us.unit } else { noun(names.own(fields::UNIT), "place") };
    Nouns { unit, group: names.own(fields::GROUP).map_or(us.group, |name| noun(Some(name), "group")) }
}

/// Refuses a place and year that come twice, and then a figure that cannot be true. In that order, a long table whose
/// series were not told apart is refused as that.
fn sort_and_check(entries: &mut Entries, noun: &str, read_options: &ReadOptions) -> Result<()> {
    let as_read = read_options.with_columns(read_options.columns.overridden_by(&entries.settings.columns));
    let header = plain::header(&as_read.columns, &entries.settings);
    let repeats = Repeats { files: &entries.files, header: &header, read_options: &as_read, key: "where", noun };
    repeats.sort_unique(&mut entries.rows)?;
    for row in &entries.rows {
        plausible::harvest(row.value.ok(), row.area)
            .map_err(|objection| row.origin.error(&entries.files, objection))?;
    }
    Ok(())
}

/// The group that the `rows` of one place give, which must be the same in all.
fn stated_group<'a>(rows: &'a [Entry], entries: &Entries, nouns: &Nouns) -> Result<Option<&'a Code>> {
    let mut stated = rows.iter().filter_map(|row| Some((row, row.details.as_ref()?.group.as_ref()?)));
    let Some((first, group)) = stated.next() else { return Ok(None) };
    let Some((row, other)) = stated.find(|(_, other)| *other != group) else { return Ok(Some(group)) };
    let Nouns { unit, group: group_noun } = nouns;
    let problem = format!(
        "this {unit} is in the {group_noun} {} here, and in {} at {}; give each {unit} one {group_noun}",
        excerpt(&other.to_string()),
        excerpt(&group.to_string()),
        first.origin.seen_from(row.origin, &entries.files)
    );
    Err(row.origin.error(&entries.files, problem))
}

/// The rows of each place, from rows in order of their codes.
fn by_place(rows: &[Entry]) -> impl Iterator<Item = (&Code, &[Entry])> {
    rows.chunk_by(|a, b| a.code == b.code).filter_map(|rows| Some((rows[0].code.as_ref()?, rows)))
}

fn places(
    entries: &Entries,
    is_fips: bool,
    gazetteer: Option<&Gazetteer>,
    read_options: &ReadOptions,
) -> Result<Places> {
    let mut nouns = nouns(is_fips, entries, read_options);
    let named = entries.settings.columns.own(fields::GROUP).or(read_options.columns.own(fields::GROUP));
    let mut members = BTreeMap::new();
    let mut has_groups = false;
    let mut first_without_group = None;
    for (code, rows) in by_place(&entries.rows) {
        let listing = gazetteer.and_then(|gazetteer| gazetteer.find(code, is_fips));
        let group = match fips::state_of(code) {
            Some(state) if is_fips && named.is_none() => Some(state),
            _ => stated_group(rows, entries, &nouns)?.or_else(|| listing?.group.as_ref()).cloned(),
        };
        // A place that the gazetteer lacks is left out anyway, so it needs no group.
        let is_left_out = gazetteer.is_some() && listing.is_none();
        if group.is_none() && !is_left_out {
            first_without_group.get_or_insert((code, rows[0].origin));
        }
        has_groups |= group.is_some();
        members.insert(code.clone(), group.unwrap_or_else(|| code.clone()));
    }
    if let Some((code, origin)) = first_without_group {
        let file = &entries.files[origin.file];
        let Nouns { unit, group } = &nouns;
        if has_groups {
            let problem = format!("{unit} {} has no {group}; fill it in", excerpt(&code.to_string()));
            return Err(origin.error(&entries.files, problem));
        }
        if let Some(name) = named {
            let cure = "add it here or to the [places] file, or correct `group` under [columns]";
            return Err(Error::in_file(file, format!("has no column `{}`; {cure}", name.escape_debug())));
        }
        read_options.warn(
            file,
            format_args!(
                "names no groups, so each {unit} has its own trend and cluster; `group` under [columns] sets them"
            ),
        );
    }
    if !has_groups {
        nouns.group.clone_from(&nouns.unit);
    }
    Ok(Places::new(members, nouns))
}

impl Harvests {
    /// Settles what the codes mean, and keeps the entries that are a single place's positive yield.
    pub fn new(mut entries: Entries, gazetteer: Option<&Gazetteer>, read_options: &ReadOptions) -> Result<Self> {
        entries.clear_missing_codes(read_options);
        let is_fips = has_fips_codes(&entries)?;
        if is_fips {
            for row in &mut entries.rows {
                let county =
                    row.code.as_ref().and_then(fips::number).map(fips::code).filter(|code| !fips::is_total(code));
                row.code = if entries.renames { county.as_ref().map(fips::canonical) } else { county };
            }
        }
        let noun = nouns(is_fips, &entries, read_options).unit;
        sort_and_check(&mut entries, &noun, read_options)?;
        let mut tally = std::mem::take(&mut entries.tally);
        entries.rows.retain(|row| {
            let reason = match (&row.code, row.value) {
                (None, _) => Some(if is_fips { Reason::CombinedCounties } else { Reason::NoCode }),
                (_, Err(reason)) => Some(reason),
                (_, Ok(value)) => (value <= 0.0).then_some(Reason::NonPositiveYield),
            };
            if let Some(reason) = reason {
                tally.add(reason, 1);
            }
            reason.is_none()
        });

        let rows = &entries.rows;
        let mut harvests = Vec::with_capacity(rows.len());
        for (unit, (_, rows)) in (0..).zip(by_place(rows)) {
            harvests.extend(rows.iter().filter_map(|row| {
                let given = row.details.as_ref().map_or(&[][..], |details| &details.covariates);
                let covariates = (0..entries.covariates.len()).map(|index| *given.get(index)?).collect();
                Some(Harvest { unit, year: row.year, crop_yield: row.value.ok()?, area: row.area, covariates })
            }));
        }
        let location = |(_, rows): (_, &[Entry])| rows.iter().rev().find_map(|row| row.details.as_ref()?.location);
        Ok(Self {
            rows: harvests,
            places: places(&entries, is_fips, gazetteer, read_options)?,
            locations: by_place(rows).map(location).collect(),
            covariates: entries.covariates.clone(),
            synthetic: entries.synthetic,
            is_fips,
            tally,
        })
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::yields::details::Extras;
    use crate::yields::files::YieldFiles;
    use cropcurve_formats::table::Field;
    use cropcurve_testing::{assert_refused, file};

    impl Harvests {
        /// Each row's code, year, yield and area.
        pub fn rows(&self) -> Vec<(String, i32, f64, Option<f64>)> {
            let row = |row: &Harvest| (self.places.code(row.unit).to_string(), row.year, row.crop_yield, row.area);
            self.rows.iter().map(row).collect()
        }
    }

    /// Each place and its group, from `rows` under a `header`; every row gets a year and a yield.
    fn members(header: &str, rows: &[&str], names: &[(Field, &str)]) -> Result<String> {
        let body: String = (2001..).zip(rows).map(|(year, row)| format!("{row},{year},5\n")).collect();
        let (_folder, path) = file("yields.csv", format!("{header},year,yield\n{body}"));
        let columns = names.iter().map(|&(field, name)| (field, name.to_owned())).collect();
        let read_options = ReadOptions { columns, ..ReadOptions::default() };
        let entries = YieldFiles::read(&[path], &Default::default(), &Extras::default(), &read_options)?
            .select(None, &read_options)?;
        let Harvests { places, .. } = Harvests::new(entries, None, &read_options)?;
        let pairs = (0..).zip(places.codes()).map(|(unit, code)| format!(" {code}:{}", places.group_code(unit)));
        Ok(format!("{}/{}{}", places.nouns.unit, places.nouns.group, pairs.collect::<String>()))
    }

    #[test]
    fn the_us_rules_hold_only_for_fips_codes_with_no_unit_named() {
        let rows = ["02000,HH", "12025,BB", "1001,SH", "NA,X"];
        assert_eq!(members("fips,state", &rows, &[]).unwrap(), "county/state 01001:01 12086:12");
        let expected = "kreis/state 1001:SH 02000:HH 12025:BB NA:X";
        assert_eq!(members("Kreis_ID,state", &rows, &[(fields::UNIT, "kreis_id")]).unwrap(), expected);
        assert_eq!(members("fips,state", &["01,a", "1.0,a", "2A,b"], &[]).unwrap(), "place/state 01:a 2A:b");
        assert_eq!(members("fips", &["ES411", "ES412"], &[]).unwrap(), "place/place ES411:ES411 ES412:ES412");
        assert_eq!(members("fips,zone", &["1001,7"], &[(fields::GROUP, "zone")]).unwrap(), "county/zone 01001:7");
    }

    #[test]
    fn a_slip_among_fips_codes_and_unclear_groups_are_refused() {
        assert_refused(members("fips", &["1001", "1001.5"], &[]), &["line 3", "1001.5", "FIPS", "`unit`"]);
        assert_refused(members("fips,state", &["2A,a", "2A,b"], &[]), &["line 3", "line 2", "one state"]);
        assert_refused(members("fips,state", &["2A,a", "2B,"], &[]), &["line 3", "\"2B\" has no state"]);
        assert_refused(members("fips", &["2A"], &[(fields::GROUP, "region")]), &["no column `region`", "[places]"]);
        assert_refused(members("fips", &["2A"], &[(fields::UNIT, "dept")]), &["no column `dept`", "\"fips\""]);
    }
}
