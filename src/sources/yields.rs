//! A crop's yields from one or more files, each a plain table or in one of NASS's layouts.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use super::geography::{canonical, is_combined};
use super::harvests::{Entry, Harvests, Origins, PlainColumns};
use super::table::{Header, Reading, Table, excerpt, shortlist};
use super::tally::{Reason, Tally};
use super::{nass, plausible};
use crate::error::{Error, Result};

/// County codes that NASS gives to the totals of a state or a district.
const TOTALS: [u32; 3] = [0, 888, 999];

/// Reads `files`. Where they hold several yield series, `item` picks one.
pub fn read(files: &[PathBuf], item: Option<&str>, reading: &Reading) -> Result<Harvests> {
    let header = [&["fips", "yield", "area"], &nass::HEADER[..]].concat();
    let mut found = Found::default();
    for (file, path) in files.iter().enumerate() {
        let mut table = Table::open(path, reading, Header::Naming(&header))?;
        let rows = if nass::Columns::fit(&table)? {
            found.read_nass(&mut table, file)?
        } else {
            found.read_plain(&mut table, file)?
        };
        if rows == 0 {
            return Err(table.empty());
        }
    }
    found.select(item, Origins { files, unit: "line" })
}

#[derive(Default)]
struct Found {
    plain: Vec<Entry>,
    /// The rows of NASS's yield and area series. Its other series are named but not kept.
    series: BTreeMap<String, Vec<Entry>>,
    tally: Tally,
}

fn single_county(entry: Entry) -> Entry {
    Entry {
        fips: entry.fips.filter(|&fips| !is_combined(fips) && !TOTALS.contains(&(fips % 1000))).map(canonical),
        ..entry
    }
}

impl Found {
    fn read_plain(&mut self, table: &mut Table, file: usize) -> Result<usize> {
        let (columns, before) = (PlainColumns::find(table)?, self.plain.len());
        while table.advance()? {
            self.plain.push(single_county(columns.entry(table, file)?));
        }
        Ok(self.plain.len() - before)
    }

    fn read_nass(&mut self, table: &mut Table, file: usize) -> Result<usize> {
        let columns = nass::Columns::find(table)?;
        // By each spelling of a series' name, its rows, or `None` for a series that is not kept.
        let mut spellings: HashMap<String, Option<Vec<Entry>>> = HashMap::new();
        let mut rows = 0;
        while table.advance()? {
            rows += 1;
            if let Some(reason) = columns.exclusion(table)? {
                self.tally.add(reason, 1);
                continue;
            }
            let spelling = table.text(columns.series);
            let kept = match spellings.get_mut(spelling.as_ref()) {
                Some(kept) => kept,
                None => {
                    let name = nass::series_name(&spelling);
                    spellings
                        .entry(spelling.into_owned())
                        .or_insert((nass::is_yield(&name) || nass::is_area(&name)).then(Vec::new))
                }
            };
            match kept {
                Some(entries) => entries.push(single_county(columns.entry(table, file)?)),
                None => self.tally.add(Reason::OtherSeries, 1),
            }
        }
        for (spelling, entries) in spellings {
            self.series.entry(nass::series_name(&spelling)).or_default().extend(entries.into_iter().flatten());
        }
        Ok(rows)
    }

    fn select(mut self, item: Option<&str>, origins: Origins) -> Result<Harvests> {
        let mut entries = std::mem::take(&mut self.plain);
        if entries.is_empty() || !self.series.is_empty() {
            let name = self.yield_series(item).map_err(|problem| Error::in_file(&origins.files[0], problem))?;
            let mut areas =
                self.series.remove(&format!("{} - ACRES HARVESTED", nass::commodity(&name))).unwrap_or_default();
            origins.sort_unique(&mut areas)?;
            self.tally.add(Reason::AreaRow, areas.len() as u64);
            let objection =
                |entry: &Entry, objection| Error::at_line(&origins.files[entry.origin.0], entry.origin.1, objection);
            for area in &areas {
                plausible::harvest(None, area.value.ok()).map_err(|problem| objection(area, problem))?;
            }
            for entry in self.series.remove(&name).unwrap_or_default() {
                plausible::harvest(entry.value.ok(), None).map_err(|problem| objection(&entry, problem))?;
                let area = areas.binary_search_by_key(&(entry.fips, entry.year), |area| (area.fips, area.year));
                entries.push(Entry { area: area.ok().and_then(|index| areas[index].value.ok()), ..entry });
            }
            self.tally.add(Reason::OtherSeries, self.series.values().map(|rows| rows.len() as u64).sum());
        }
        origins.harvests(entries, self.tally)
    }

    /// The one yield series that `item` picks, or that there is.
    fn yield_series(&self, item: Option<&str>) -> std::result::Result<String, String> {
        let list = |names: &[&String]| shortlist(names.iter().map(|name| format!("{name:?}")));
        let all: Vec<_> = self.series.keys().filter(|name| nass::is_yield(name)).collect();
        let item = item.map(nass::series_name);
        let picked: Vec<_> =
            all.iter().copied().filter(|name| item.as_ref().is_none_or(|item| nass::picks(item, name))).collect();
        match (picked.as_slice(), &item) {
            ([one], _) => Ok((*one).clone()),
            ([], _) if self.series.is_empty() => {
                Err(format!("has no annual county survey rows ({}); export those", self.tally.summary()))
            }
            ([], Some(item)) if !all.is_empty() => {
                Err(format!("has no yield series {}; set the crop's `item` to one of: {}", excerpt(item), list(&all)))
            }
            ([], _) => Err(format!(
                "has no yield series, only {}; add the yield file to `yields`",
                list(&self.series.keys().collect::<Vec<_>>())
            )),
            (several, _) => {
                Err(format!("has several yield series; set the crop's `item` to one of: {}", list(several)))
            }
        }
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::sources::harvests::Harvest;
    use crate::testing::{assert_refused, file};

    pub const EXPORT: &str = r#"Program,Year,Period,Geo Level,State ANSI,County ANSI,Data Item,Domain,Value
SURVEY,2001,YEAR,COUNTY,01,001,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,"1,234"
SURVEY,2001,YEAR,COUNTY,1,1,RICE - ACRES HARVESTED,TOTAL,"12,000"
SURVEY,2001,YEAR,COUNTY,46,102,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,900
SURVEY,2001,YEAR,COUNTY,46,102,RICE - ACRES HARVESTED,TOTAL,(D)
SURVEY,2002,YEAR,COUNTY,01,001,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,   (D)
SURVEY,2003,YEAR,COUNTY,01,001,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,(Z)
SURVEY,2004,YEAR,COUNTY,01,001,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,0
SURVEY,2001,YEAR,COUNTY,01,998,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,5
SURVEY,2001,YEAR,COUNTY,01,,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,5
SURVEY,2001,YEAR,COUNTY,98,001,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,5
SURVEY,2001,YEAR,COUNTY,99,001,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,5
CENSUS,2001,YEAR,COUNTY,01,001,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,5
SURVEY,2001,YEAR - AUG FORECAST,COUNTY,01,001,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,5
SURVEY,2001,YEAR,STATE,01,,"RICE - YIELD, MEASURED IN LB / ACRE",TOTAL,5
SURVEY,2001,YEAR,COUNTY,01,001,RICE - ACRES PLANTED,TOTAL,5
"#;

    fn load(content: &str, item: Option<&str>) -> Result<Harvests> {
        let (_folder, path) = file("yields.csv", content);
        read(&[path], item, &Reading::default())
    }

    #[test]
    fn every_row_of_an_export_is_kept_or_counted() {
        use Reason::*;
        let harvests = load(EXPORT, None).unwrap();
        let harvest = |fips, crop_yield, area| Harvest { fips, year: 2001, crop_yield, area };
        assert_eq!(harvests.rows, [harvest(1001, 1234.0, Some(12_000.0)), harvest(46113, 900.0, None)]);
        let expected = [
            (NotSurvey, 1),
            (NotAnnual, 1),
            (NotCountyTotal, 1),
            (OtherSeries, 1),
            (AreaRow, 2),
            (CombinedCounties, 4),
            (Withheld, 1),
            (NonPositiveYield, 2),
        ];
        assert_eq!(harvests.tally.iter().collect::<Vec<_>>(), expected);
    }

    #[test]
    fn several_series_need_an_item() {
        let two =
            format!("{EXPORT}SURVEY,2001,YEAR,COUNTY,01,003,\"OATS - YIELD, MEASURED IN BU / ACRE\",TOTAL,61.5\n");
        assert_refused(load(&two, None), &["`item`", "OATS - YIELD", "RICE - YIELD"]);
        assert_refused(load(&two, Some("rye")), &["RYE", "OATS - YIELD"]);
        for item in ["oats", "OATS - YIELD, MEASURED IN BU / ACRE"] {
            assert_eq!(
                load(&two, Some(item)).unwrap().rows,
                [Harvest { fips: 1003, year: 2001, crop_yield: 61.5, area: None }]
            );
        }
    }

    #[test]
    fn the_bulk_layout_prefers_its_own_county_code() {
        let bulk = "SOURCE_DESC\tSHORT_DESC\tSTATE_ANSI\tSTATE_FIPS_CODE\tCOUNTY_ANSI\tCOUNTY_CODE\tFREQ_DESC\tYEAR\
                    \tVALUE\nSURVEY\tRICE - YIELD\t05\t05\t\t001\tANNUAL\t2001\t7,100\nSURVEY\tRICE - \
                    YIELD\t05\t05\t\t001\tWEEKLY\t2001\t1\n";
        assert_eq!(
            load(bulk, None).unwrap().rows,
            [Harvest { fips: 5001, year: 2001, crop_yield: 7100.0, area: None }]
        );
    }

    #[test]
    fn a_county_year_twice_names_both_lines_however_its_code_is_written() {
        for twin in ["01001", "1001.0"] {
            assert_refused(
                load(&format!("fips,year,yield\n1001,2001,5\n1003,2001,6\n{twin},2001,7\n"), None),
                &["line 4", "line 2", "01001"],
            );
        }
        assert_refused(load("fips,year,yield\n12025,2001,5\n12086,2001,5\n", None), &["line 3", "line 2"]);
    }

    #[test]
    fn values_that_cannot_be_true_are_refused() {
        assert_refused(load("fips,year,yield,area\n1001,2001,5,-3\n", None), &["line 2", "area of -3"]);
        assert_refused(load("fips,year,yield\n1001,2001,1e30\n", None), &["line 2", "cannot be true"]);
        assert_refused(load("fips,year,yield\n", None), &["no rows"]);
        assert_refused(load(&EXPORT.replacen("SURVEY", "SURVEY.", 1), None), &["line 2", "neither SURVEY nor CENSUS"]);
    }
}
