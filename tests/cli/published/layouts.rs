//! Long tables, years in columns, places of two columns, and tables that are something else.

use super::{Harvest, Office, WORLD, assert_quiet, assert_warns, harvests, table};

const MAIZE: &str = "where = { Item = 'maïs', Element = 'Yield' }\narea_where = { Item = 'Maïs', Element = 'Area' }\n";

/// As FAOSTAT has it, with a column `Area` of names, and figures too large for a yield.
fn long_table() -> String {
    table("fips,Area,Item Code,Item,Element,Year,Unit,Value", |Harvest { place, year, crop_yield, area }| {
        let figures = [
            ("056,Maïs,Area", "ha", area),
            ("056,Maïs,Production", "t", crop_yield * area),
            ("056,Maïs,Yield", "t/ha", crop_yield),
            ("083,Sorghum,Production", "t", 5e9),
            ("083,Sorghum,Yield", "t/ha", 2.0),
        ];
        figures.map(|(series, unit, value)| format!("{place},Land {place},{series},{year},{unit},{value}")).join("\n")
    })
}

#[test]
fn where_and_area_where_choose_the_rows_of_a_long_table_and_count_the_rest() {
    let office = Office::new();
    assert_quiet(office.panel(&long_table(), MAIZE));
    office.assert_clean(true);
    let reasons = ["used", "area (joined to its yield)", "another crop or series"];
    assert_eq!(reasons.map(|reason| office.count(reason)), [72.0, 72.0, 216.0]);

    assert_quiet(office.panel(&long_table(), "where = { 'Item Code' = 56, Element = 'Yield' }"));
    office.assert_clean(false);
    assert_quiet(office.panel(&long_table().replace("Unit", "Unit of measure").replace(',', ", "), MAIZE));
    office.assert_clean(true);
    assert_quiet(office.panel(&long_table(), &(MAIZE.replace("Yield", "Production") + "columns.production = 'Value'")));
    office.assert_clean(true);
}

#[test]
fn a_long_table_s_slips_are_named_with_their_columns_and_their_key() {
    let office = Office::new();
    let panel = |keys| office.panel(&long_table(), keys);
    panel("").refused(&["no column `yield`", "\"Value\"", "`where`"]);
    panel("columns.yield = 'Value'\nwhere.Item = 'Maïs'").refused(&["line 3", "where = { \"Element\""]);
    panel("where.Element = 'Yield'").refused(&["line 6", "line 4", "(\"Maïs\", \"Sorghum\")", "where = { \"Item\""]);
    panel("where.Item = 'Mais'").refused(&["never has \"Mais\"", "one of \"Maïs\", \"Sorghum\""]);
    panel("where = { Item = 'Sorghum', Element = 'Area' }").refused(&["no row has all of them"]);
    panel("where.Crop = 'Maïs'").refused(&["no column `Crop`", "`where`"]);
    assert_warns(panel("where = { Item = ['Maïs', 'Rye'], Element = 'Yield' }"), &["\"Rye\"", "changed nothing"]);

    let misspelt = long_table().replacen("Maïs,Yield", "Maïs,Yield.", 1);
    assert_warns(office.panel(&misspelt, MAIZE), &["\"Yield.\" in column \"Element\"", "list both"]);

    let pooled = table("fips,year,crop,yield", |row| {
        format!("{},{},{},{}", row.place, row.year, if row.place < 20_000 { "Maize" } else { "Rice" }, row.crop_yield)
    });
    assert_warns(office.panel(&pooled, ""), &["\"Maize\", \"Rice\"", "pooled", "`where`"]);
}

/// One line for each place, with the `cells` of each of its years.
fn wide(
    first: &str,
    names: impl Fn(i32) -> String,
    place: impl Fn(u32) -> String,
    cells: impl Fn(Harvest) -> String,
) -> String {
    let mut text = first.to_owned() + &WORLD.0.map(names).collect::<String>() + "\n";
    for years in harvests().chunk_by(|a, b| a.place == b.place) {
        text += &(place(years[0].place) + &years.iter().copied().map(&cells).collect::<String>() + "\n");
    }
    text
}

#[test]
fn years_in_columns_are_read_however_they_are_named() {
    let office = Office::new();
    let code = |place: u32| place.to_string();
    let yields = |row: Harvest| format!(",{}", row.crop_yield);
    for name in [",#", ",X#", ",# [YR#]", ",yield_#", ",#*"] {
        assert_quiet(office.panel(&wide("fips", |year| name.replace('#', &year.to_string()), code, yields), ""));
        office.assert_clean(false);
    }
    let titled = format!("Yield (t/ha)\n{}", wide("fips", |year| format!(",{year}"), code, yields));
    assert_quiet(office.panel(&titled, ""));
    let flagged = wide("fips", |year| format!(",Y{year},Y{year}F"), code, |row| yields(row) + ",A");
    assert_quiet(office.panel(&flagged, ""));
    office.assert_clean(false);

    let both =
        wide("fips", |year| format!(",ha{year},rend{year}"), code, |row| format!(",{}{}", row.area, yields(row)));
    office.panel(&both, "").refused(&["\"ha\", \"rend\"", "`yield` under [columns]"]);
    assert_quiet(office.panel(&both, "columns = { yield = 'rend', area = 'ha' }"));
    office.assert_clean(true);
    let twice = wide("fips", |year| format!(",{year},{year}"), code, |row| yields(row).repeat(2));
    office.panel(&twice, "").refused(&["columns 2 and 3", "`yield_2001`"]);
}

#[test]
fn eurostat_s_own_layout_is_read() {
    let series = |name: &'static str, figure: fn(Harvest) -> f64| {
        let names = |year| format!("\t{year} ");
        wide(
            "freq,strucpro,fips\\TIME_PERIOD",
            names,
            |place| format!("A,{name},{place}"),
            |row| format!("\t{} ", figure(row)),
        )
    };
    let text = series("AR", |row| row.area) + series("YI", |row| row.crop_yield).split_once('\n').unwrap().1;
    let office = Office::new();
    assert_quiet(office.panel(&text, "where.strucpro = 'YI'\narea_where.strucpro = 'AR'"));
    office.assert_clean(true);
}

#[test]
fn with_no_yield_it_is_production_over_area() {
    let office = Office::new();
    let text = table("fips,year,tonnes,area", |row| {
        format!("{},{},{},{}", row.place, row.year, row.crop_yield * row.area, row.area)
    });
    let bare_fields = "17005,2001,0,0\n17005,2002,5,0\n17005,2003,5,\n";
    assert_quiet(office.panel(&(text.clone() + bare_fields), "[columns]\nproduction = 'tonnes'"));
    office.assert_clean(true);
    assert_eq!([office.count("yield not positive"), office.count("yield missing")], [1.0, 2.0]);
    office.panel(&text.replace("tonnes,area", "production,size"), "").refused(&["no area to divide it by"]);
}

#[test]
fn one_column_serves_one_field() {
    let office = Office::new();
    let text = table("area,state,year,yield", |row| {
        format!("{},{},{},{}", row.place, row.place / 1000, row.year, row.crop_yield)
    });
    assert_quiet(office.panel(&text, "columns.unit = 'area'"));
    assert!(office.scratch.read("output/study/panel/corn.csv").starts_with("unit,year,area,yield"));
    office.assert_clean(false);
    office.panel(&text, "columns = { unit = 'area', area = 'area' }").refused(&["both `area` and `unit`"]);
    // Only a column with no number at all is one of names.
    office.panel(&WORLD.plain_yields().replacen(",1005\n", ",10O5\n", 1), "").refused(&["line 2", "not a number"]);
}

#[test]
fn each_crop_has_its_own_names_and_two_crops_from_one_column_are_named() {
    let office = Office::new();
    let text = table("adm_id,state,year,RICE,MAIZE", |row| {
        format!("{},{},{},{},{}", row.place, row.place / 1000, row.year, row.area, row.crop_yield)
    });
    let keys = |rice: &str| {
        let own = |name| format!("columns = {{ unit = 'adm_id', yield = '{name}' }}");
        format!("{}\n[crops]\nrice = {{ yields = 'yields.csv', months = [6, 8], {} }}", own("MAIZE"), own(rice))
    };
    assert_quiet(office.panel(&text, &keys("RICE")));
    office.assert_clean(false);
    assert_warns(office.panel(&text, &keys("MAIZE")), &["rice: its yields are the same as those of corn"]);
}

#[test]
fn a_place_may_take_two_columns_in_every_table() {
    let office = Office::new();
    let split = |line: &str| format!("{},{}\n", &line[..2], &line[2..]);
    let days: String = WORLD.daily_table().lines().skip(1).map(split).collect();
    office.scratch.write("data/daily.csv", format!("province,district,date,tmin,tmax,prec\n{days}"));
    // The weather writes a district as 001, and the yields as 1.
    let text = table("Province,District,year,yield,area", |row| {
        format!("{},{},{},{},{}", row.place / 1000, row.place % 1000, row.year, row.crop_yield, row.area)
    });
    let keys = "[columns]\nunit = ['Province', 'District']\ngroup = 'Province'";
    assert_quiet(office.panel(&text, keys));
    office.assert_clean(true);
    assert_eq!(office.rows()[0].text("unit"), "17/1");

    // The panel that it wrote serves the same config as yields.
    office.panel(&office.scratch.read("output/study/panel/corn.csv"), keys).ok();
    office.assert_clean(true);
    office.panel(&text, "[columns]\nunit = 'District'").refused(&["\"Province\" (\"17\", \"19\")", "as `unit`"]);
}

#[test]
fn stacked_tables_and_degree_days_are_refused_as_what_they_are() {
    let office = Office::new();
    let yields = WORLD.plain_yields();
    let stacked = [
        format!("Table 7: area,,,\n{yields}Source: invented,,,\n\nTable 7: yield,,,\n{yields}"),
        format!("{yields}Rendimento\n{yields}"),
        format!("{yields}\n{yields}"),
        format!("{yields}\n{}", yields.replace("yield,area", "area,yield")),
    ];
    for text in stacked {
        office.panel(&text, "").refused(&["several tables"]);
    }
    office.scratch.write("data/panel.csv", "fips,year,yield,prec,dday10C,dday29C\n17001,2001,5,300,1500,40\n");
    let outcome = office.scratch.study("ready", "years = [2001, 2012]\ncrops.corn.panel = 'panel.csv'");
    outcome.refused(&["degree-days", "\"dday10C\"", "`time0C`"]);
}
