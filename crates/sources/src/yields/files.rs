//! A crop's yields from one or more files, each a plain table or in one of NASS's layouts.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use cropcurve_base::message::{excerpt, shortlist};
use cropcurve_base::{Error, Result};
use cropcurve_formats::table::{Header, ReadOptions, Table};

use super::details::{DetailColumns, Extras};
use super::entries::{Entries, Entry};
use super::nass;
use super::plain::{PlainReader, header};
use super::repeats::{Repeats, join_areas};
use super::settings::YieldSettings;
use crate::filter::Selector;
use crate::places::fips;
use crate::plausible;
use crate::tally::Reason;

/// All that some files hold, from which each crop or variant picks its series.
pub struct YieldFiles {
    /// The rows of the plain tables, and all but the rows of the other files.
    plain: Entries,
    /// The rows of NASS's yield and area series. Its other series are named but not kept.
    series: BTreeMap<String, Vec<Entry>>,
}

/// The rows that spell a NASS series' name in one way. A bulk file has millions, so the name is worked out once.
struct Spelling {
    series: String,
    is_yield: bool,
    is_area: bool,
    /// Only those of yields and areas are kept.
    rows: Vec<Entry>,
}

impl Spelling {
    fn new(text: &str) -> Self {
        let series = nass::series_name(text);
        Self { is_yield: nass::is_yield(&series), is_area: nass::is_area(&series), series, rows: Vec::new() }
    }
}

impl YieldFiles {
    pub fn read(
        files: &[PathBuf],
        settings: &YieldSettings,
        extras: &Extras,
        read_options: &ReadOptions,
    ) -> Result<Self> {
        let header = header(&read_options.columns, settings);
        let plain = Entries { renames: true, ..Entries::new(files, settings, &extras.covariates) };
        let mut found = Self { plain, series: BTreeMap::new() };
        let mut reader = PlainReader::new(settings, extras);
        for (file, path) in files.iter().enumerate() {
            let mut table = Table::open(path, read_options, Header::Naming(&header))?;
            if !nass::Columns::fit(&table)? {
                found.read_plain(&mut table, file, &mut reader)?;
            } else if settings.logged || settings.area_rows.is_some() {
                let problem = "is a NASS table, so its yields are not logs, and its areas are found automatically; \
                    remove the crop's `logged` or `area_where`";
                return Err(Error::in_file(path, problem));
            } else {
                found.read_nass(&mut table, file, extras, reader.selector())?;
            }
        }
        reader.finish(&mut found.plain, read_options)?;
        Ok(found)
    }

    fn read_plain(&mut self, table: &mut Table, file: usize, reader: &mut PlainReader) -> Result<()> {
        let mut plain = reader.begin(table, file, &mut self.plain)?;
        if !table.peek()? {
            return Err(table.empty());
        }
        while table.advance()? {
            reader.add_row(table, &mut plain, &mut self.plain)?;
        }
        plain.finish(table, &self.plain.settings)
    }

    fn read_nass(
        &mut self,
        table: &mut Table,
        file: usize,
        extras: &Extras,
        mut selector: Option<&mut Selector>,
    ) -> Result<()> {
        let columns = nass::Columns::find(table)?;
        // A file of areas alone need not have the covariates.
        let mut details = None;
        let mut spellings: HashMap<String, Spelling> = HashMap::new();
        if let Some(selector) = &mut selector {
            selector.begin(table)?;
        }
        if !table.peek()? {
            return Err(table.empty());
        }
        while table.advance()? {
            if selector.as_mut().is_some_and(|selector| !selector.chooses(table)) {
                self.plain.tally.add(Reason::OtherSeries, 1);
                continue;
            }
            if let Some(reason) = columns.exclusion(table)? {
                self.plain.tally.add(reason, 1);
                continue;
            }
            let text = table.text(columns.series);
            let spelling = match spellings.get_mut(text.as_ref()) {
                Some(spelling) => spelling,
                None => spellings.entry(text.to_string()).or_insert(Spelling::new(&text)),
            };
            if spelling.is_yield {
                let details = match &details {
                    Some(details) => details,
                    None => details.insert(DetailColumns::find(table, extras, false)?),
                };
                spelling.rows.push(Entry { details: details.read(table)?, ..columns.entry(table, file)? });
            } else if spelling.is_area {
                spelling.rows.push(columns.entry(table, file)?);
            } else {
                self.plain.tally.add(Reason::OtherSeries, 1);
            }
        }
        for spelling in spellings.into_values() {
            self.series.entry(spelling.series).or_default().extend(spelling.rows);
        }
        Ok(())
    }

    /// A crop's rows. Where the files hold several yield series, `item` picks one.
    pub fn select(&self, item: Option<&str>, read_options: &ReadOptions) -> Result<Entries> {
        let mut entries = self.plain.clone();
        let files = &self.plain.files;
        if !entries.rows.is_empty() && self.series.is_empty() {
            if let Some(item) = item {
                let warning = format!(
                    "is not one of NASS's tables, so `item = {}` changed nothing; choose a crop's rows with its \
                     `where`, or its column with its own `columns`",
                    excerpt(item)
                );
                read_options.warn(&files[0], warning);
            }
            return Ok(entries);
        }
        let name = self.yield_series(item).map_err(|problem| Error::in_file(&files[0], problem))?;
        let area_name = format!("{} - ACRES HARVESTED", nass::commodity(&name));
        let yields = &self.series[&name];
        let mut areas = self.series.get(&area_name).cloned().unwrap_or_default();
        let header = header(&read_options.columns, &self.plain.settings);
        Repeats { files, header: &header, read_options, key: "where", noun: &fips::nouns().unit }
            .sort_unique(&mut areas)?;

        for area in &areas {
            plausible::harvest(None, area.value.ok()).map_err(|problem| area.origin.error(files, problem))?;
        }
        let mut joined = yields.clone();
        join_areas(&mut joined, &areas);
        entries.rows.append(&mut joined);
        let all: usize = self.series.values().map(Vec::len).sum();
        entries.tally.add(Reason::AreaRow, areas.len() as u64);
        entries.tally.add(Reason::OtherSeries, (all - yields.len() - areas.len()) as u64);
        Ok(entries)
    }

    pub fn has_series(&self, name: &str) -> bool {
        self.series.contains_key(name)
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
            ([], _) if self.series.is_empty() => Err(format!(
                "has no annual county survey rows ({}); export those rows from Quick Stats",
                self.plain.tally.summary()
            )),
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
    use crate::yields::harvests::Harvests;
    use cropcurve_testing::{assert_refused, file};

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

    pub fn load(content: impl AsRef<[u8]>, item: Option<&str>) -> Result<Harvests> {
        let (_folder, path) = file("yields.csv", content);
        let read_options = ReadOptions::default();
        Harvests::new(
            YieldFiles::read(&[path], &YieldSettings::default(), &Extras::default(), &read_options)?
                .select(item, &read_options)?,
            None,
            &read_options,
        )
    }

    #[test]
    fn every_row_of_an_export_is_kept_or_counted() {
        use Reason::*;
        let harvests = load(EXPORT, None).unwrap();
        assert_eq!(
            harvests.rows(),
            [("01001".into(), 2001, 1234.0, Some(12_000.0)), ("46113".into(), 2001, 900.0, None)]
        );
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
            assert_eq!(load(&two, Some(item)).unwrap().rows(), [("01003".into(), 2001, 61.5, None)]);
        }
    }

    #[test]
    fn the_bulk_layout_prefers_its_own_county_code() {
        let bulk = "SOURCE_DESC\tSHORT_DESC\tSTATE_ANSI\tSTATE_FIPS_CODE\tCOUNTY_ANSI\tCOUNTY_CODE\tFREQ_DESC\tYEAR\
                    \tVALUE\nSURVEY\tRICE - YIELD\t05\t05\t\t001\tANNUAL\t2001\t7,100\nSURVEY\tRICE - \
                    YIELD\t05\t05\t\t001\tWEEKLY\t2001\t1\n";
        assert_eq!(load(bulk, None).unwrap().rows(), [("05001".into(), 2001, 7100.0, None)]);
    }

    #[test]
    fn a_county_year_twice_names_both_lines_however_its_code_is_written() {
        for twin in ["01001", "1001.0"] {
            assert_refused(
                load(format!("fips,year,yield\n1001,2001,5\n1003,2001,6\n{twin},2001,7\n"), None),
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
        assert_refused(load(EXPORT.replacen("SURVEY", "SURVEY.", 1), None), &["line 2", "neither SURVEY nor CENSUS"]);
    }
}
