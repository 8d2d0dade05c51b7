//! A crop's season and its phases, and the study's `[moisture]`.

use cropcurve_exposure::moisture::Bucket;
use cropcurve_exposure::season::{MOST_PHASES, MonthDay, Season};
use cropcurve_sources::places::calendar::{CalendarFile, Phases};
use cropcurve_sources::weather::season_order::Dates;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::data::read_filter;
use super::document::Section;
use super::paths::Holds;
use super::values::OneOrMany;

/// The keys that say when a crop grows. It takes one of them.
pub const DATE_KEYS: [&str; 3] = ["months", "season", "calendar"];

#[derive(Clone, Debug, PartialEq)]
pub struct CropSeason {
    pub dates: Dates,
    pub phases: Option<Phases>,
}

/// It is written to the manifest under the keys that a config has.
impl Serialize for CropSeason {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut keys = serializer.serialize_map(None)?;
        match &self.dates {
            Dates::Calendar(calendar) => keys.serialize_entry("calendar", calendar)?,
            Dates::Everywhere(season) => match season.whole_months() {
                Some(months) => keys.serialize_entry("months", &months)?,
                None => keys.serialize_entry("season", &season.ends().map(MonthDay::code))?,
            },
        }
        if let Some(phases) = &self.phases {
            keys.serialize_entry("phases", phases)?;
        }
        keys.end()
    }
}

fn read_phases(section: &mut Section) -> Option<Phases> {
    #[derive(serde::Deserialize)]
    #[serde(untagged)]
    enum Written {
        Count(usize),
        Starts(OneOrMany<String>),
    }
    let expected = format!(
        "a number of equal phases from 1 to {MOST_PHASES}, or the first days of the later ones, such as [\"06-15\"] or \
         a calendar's columns"
    );
    section.checked("phases", &expected, |written: Written| match written {
        Written::Count(count) => (1..=MOST_PHASES).contains(&count).then_some(Phases::Equal(count)),
        Written::Starts(starts) => starts.distinct().filter(|starts| starts.len() < MOST_PHASES).map(Phases::From),
    })
}

fn read_calendar(crop: &mut Section) -> Option<CalendarFile> {
    if !crop.has("calendar") {
        crop.section("calendar");
        return None;
    }
    let mut section = crop.section("calendar");
    Some(CalendarFile {
        file: section.required_path("file", Holds::Table, "dates.csv"),
        start: section.require("start", "\"sowing\"").text("start").unwrap_or_default(),
        end: section.require("end", "\"harvest\"").text("end").unwrap_or_default(),
        rows: read_filter(&mut section, "where"),
    })
}

/// A `season` that is the same everywhere, in its `phases`; or what is wrong with those.
fn in_phases(season: Season, phases: Option<&Phases>) -> Result<Season, String> {
    let phased = match phases.unwrap_or(&Phases::Equal(1)) {
        Phases::Equal(count) => season.in_equal_phases(*count),
        Phases::From(starts) => {
            let day = |start: &String| {
                let cure = "write it as a month and a day, such as \"06-15\"; only a `calendar` has columns";
                MonthDay::parse(start)
                    .ok_or_else(|| format!("`phases` has {start:?}, which is not a day of the year; {cure}"))
            };
            season.in_phases_from(&starts.iter().map(day).collect::<Result<Vec<_>, _>>()?)
        }
    };
    phased.map_err(|fault| format!("in the season from {season}, {fault}; correct its days, or `phases`"))
}

impl CropSeason {
    pub(super) fn read(section: &mut Section) -> Self {
        if let [first, second, ..] = DATE_KEYS.into_iter().filter(|key| section.has(key)).collect::<Vec<_>>()[..] {
            section.report_problem(format_args!("`{first}` and `{second}` both say when the crop grows; keep one"));
        }
        let months =
            section.checked("months", "[first, last], each a month from 1 to 12", |pair: Vec<u8>| match pair[..] {
                [first @ 1..=12, last @ 1..=12] => Some(Season::of_months(first, last)),
                _ => None,
            });
        let expected = "[first, last], each a month and one of its days in quotes, such as [\"04-01\", \"09-30\"]";
        let days = section.checked("season", expected, |pair: Vec<String>| match &pair[..] {
            [first, last] => Some(Season::between(MonthDay::parse(first)?, MonthDay::parse(last)?)),
            _ => None,
        });
        let phases = read_phases(section);
        let dates = match (read_calendar(section), months.or(days)) {
            (Some(calendar), _) => Dates::Calendar(calendar),
            (None, Some(season)) => {
                let phased = in_phases(season, phases.as_ref()).inspect_err(|problem| section.report_problem(problem));
                Dates::Everywhere(phased.unwrap_or(season))
            }
            // A problem has been reported, or the crop is a ready panel.
            (None, None) => Dates::Everywhere(Season::of_months(3, 8)),
        };
        Self { dates, phases }
    }
}

/// The table's presence adds the bucket. A variant takes it away with `moisture = false`.
pub(super) fn read_moisture(root: &mut Section) -> Option<Bucket> {
    const USUAL: Bucket = Bucket { capacity_mm: ordered_float::OrderedFloat(150.0), spin_up_days: 90 };
    if root.table().get("moisture").is_some_and(|value| value.get_ref().is_bool()) {
        return root.checked("moisture", "true or false", |is_wanted: bool| Some(is_wanted))?.then_some(USUAL);
    }
    let is_present = root.has("moisture");
    let mut section = root.section("moisture");
    let capacity_mm = section.number("capacity_mm", 10.0..=2000.0).map_or(USUAL.capacity_mm, Into::into);
    let spin_up_days = section.whole("spin_up_days", 0..=365).unwrap_or(USUAL.spin_up_days);
    is_present.then_some(Bucket { capacity_mm, spin_up_days })
}
