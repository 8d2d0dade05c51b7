use std::io::Cursor;

use cropcurve_exposure::season::{Season, Years};
use cropcurve_formats::table::ReadOptions;
use cropcurve_testing::{assert_refused, file};
use dta::stata::dta::byte_order::ByteOrder;
use dta::stata::dta::dta_writer::DtaWriter;
use dta::stata::dta::header::Header;
use dta::stata::dta::release::Release;
use dta::stata::dta::schema::Schema;
use dta::stata::dta::value::Value;
use dta::stata::dta::variable::Variable;
use dta::stata::dta::variable_type::VariableType;
use dta::stata::missing_value::MissingValue;
use dta::stata::stata_float::StataFloat;

use super::*;
use crate::yields::harvests::Harvests;

const DOT: f32 = f32::NAN;
const DOT_A: f32 = f32::INFINITY;

/// A value-label section, which the `dta` crate can read but not make.
fn crop_labels(release: Release) -> Vec<u8> {
    let text = b"corn\0Cotton\0";
    let table = [[2, text.len() as i32, 0, 5, 1, 2].map(i32::to_le_bytes).concat(), text.to_vec()].concat();
    let mut name = b"crops".to_vec();
    name.resize(if release == Release::V118 { 132 } else { 36 }, 0);
    let section = [(table.len() as i32).to_le_bytes().to_vec(), name, table].concat();
    if release == Release::V114 { section } else { [b"<lbl>", &section[..], b"</lbl>"].concat() }
}

/// A file of floats. The first variable is labelled 1 = corn, 2 = Cotton.
fn stata(release: Release, names: &[String], rows: &[Vec<f32>]) -> Vec<u8> {
    let variable = |name: &String| {
        Variable::builder(VariableType::Float, name).format("%9.0g").label("cafe").value_label_name("crops")
    };
    let schema =
        names.iter().fold(Schema::builder(), |schema, name| schema.add_variable(variable(name))).build().unwrap();
    let header = Header::builder(release, ByteOrder::LittleEndian).build();
    let writer = DtaWriter::new().from_writer(Cursor::new(Vec::new())).write_header(header).unwrap();
    let mut records = writer.write_schema(schema).unwrap().into_record_writer().unwrap();
    let cell = |&value: &f32| match value {
        DOT_A => StataFloat::Missing(MissingValue::A),
        _ if value.is_nan() => StataFloat::Missing(MissingValue::System),
        _ => StataFloat::Present(value),
    };
    for row in rows {
        records.write_record(&row.iter().map(cell).map(Value::Float).collect::<Vec<_>>()).unwrap();
    }
    let mut bytes =
        records.into_long_string_writer().unwrap().into_value_label_writer().unwrap().finish().unwrap().into_inner();
    let place = memchr::memmem::find(&bytes, b"</value_labels>").unwrap_or(bytes.len());
    bytes.splice(place..place, crop_labels(release));
    // A stray Latin-1 byte, in a label that nothing reads.
    let label = memchr::memmem::find(&bytes, b"cafe").unwrap();
    bytes[label + 3] = 0xe9;
    bytes
}

pub fn yield_file(release: Release) -> Vec<u8> {
    let rows = [
        [2.0, 1001.0, 2001.0, 700.0, 50.0],
        [2.0, 1001.0, 2002.0, DOT, DOT],
        [2.0, 1001.0, 2003.0, DOT_A, 1.0],
        [1.0, 1001.0, 2001.0, 90.0, 1.0],
    ];
    stata(release, &["crop", "fips", "year", "yield", "areaHarv"].map(String::from), &rows.map(Vec::from))
}

fn weather(months: &[(f32, f32, f32)]) -> Result<Vec<Option<f64>>> {
    let names: Vec<_> = ["fips", "year", "month", "prec"]
        .map(String::from)
        .into_iter()
        .chain(TemperatureGrid::time_columns())
        .collect();
    let rows: Vec<_> =
        months.iter().map(|&(year, month, prec)| [vec![1001.0, year, month, prec], vec![3.0; 46]].concat()).collect();
    let (folder, _) = file("weather_cotton.dta", stata(Release::V117, &names, &rows));
    let (weather, _) = read_weather(
        folder.path(),
        "cotton",
        &Schedule::new(Years::new(2001, 2003), [Season::of_months(4, 5)]),
        &Wanted::counties(&[1001]),
    )?;
    Ok(weather
        .into_seasons(true)
        .totals(0)
        .into_iter()
        .map(|row| row.2.map(|totals| totals.precipitation + totals.times[0]))
        .collect())
}

#[test]
fn labelled_crops_missing_values_and_stray_bytes_load_in_every_release() {
    for release in [Release::V114, Release::V117, Release::V118] {
        let (folder, _) = file(YIELDS, yield_file(release));
        let harvests =
            Harvests::new(read_yields(folder.path(), "cotton").unwrap(), None, &ReadOptions::default()).unwrap();
        assert_eq!(harvests.rows(), [("01001".into(), 2001, 700.0, Some(50.0))]);
        assert_eq!(harvests.tally.iter().collect::<Vec<_>>(), [(Reason::OtherSeries, 1), (Reason::MissingYield, 2)]);
        assert_refused(read_yields(folder.path(), "rice"), &["\"rice\"", "\"corn\", \"cotton\""]);
    }
}

#[test]
fn a_season_needs_each_of_its_months_once() {
    let months = [
        (2001.0, 4.0, 10.0),
        (2001.0, 5.0, 20.0),
        (2001.0, 6.0, 99.0),
        (2002.0, 4.0, 10.0),
        (2003.0, 4.0, DOT),
        (2003.0, 5.0, 1.0),
    ];
    assert_eq!(weather(&months).unwrap(), [Some(36.0), None, None]);
    assert_refused(weather(&[months[0], months[1], months[0]]), &["weather_cotton.dta, row 3", "row 1"]);
}

#[test]
fn a_cut_file_and_a_missing_member_are_refused() {
    let bytes = yield_file(Release::V118);
    let (folder, _) = file(YIELDS, &bytes[..memchr::memmem::find(&bytes, b"</data>").unwrap() - 25]);
    assert_refused(read_yields(folder.path(), "corn"), &[YIELDS, "cut short", "after 2 rows"]);
    assert_refused(file_of(folder.path(), "weather_rye.dta"), &["no dataSTATA/weather_rye.dta"]);
}
