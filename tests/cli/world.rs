//! A small made-up world, written out in each input format: six counties in three states, each with
//! a station at its centroid and out of reach of the others.

use std::io::{Cursor, Write};
use std::ops::RangeInclusive;

use dta::stata::dta::{
    byte_order::ByteOrder, dta_writer::DtaWriter, header::Header, release::Release, schema::Schema, value::Value,
    variable::Variable, variable_type::VariableType,
};
use dta::stata::stata_double::StataDouble;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Each county's FIPS code, NOAA's code for it, and its state.
pub const COUNTIES: [(u32, u32, &str); 6] = [
    (17001, 11001, "IL"),
    (17003, 11003, "IL"),
    (19001, 13001, "IA"),
    (19003, 13003, "IA"),
    (20001, 14001, "KS"),
    (20003, 14003, "KS"),
];
pub const CROPS: [(&str, &str); 2] = [("corn", "CORN, GRAIN"), ("soybeans", "SOYBEANS")];

/// The years that the world has, from March to August.
pub struct World(pub RangeInclusive<i32>);

/// A month's minima, maxima and precipitation, in tenths of °C and mm.
fn days(fips: u32, year: i32, month: i32) -> Vec<[i32; 3]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(u64::from(fips) * 1_000_000 + (year * 100 + month) as u64);
    let level = 50 * month.min(7) - 170 + random.random_range(-30..30);
    let day = |_| {
        let low = level + random.random_range(-60..60);
        [low, low + random.random_range(60..190), random.random_range(0..80)]
    };
    (0..if month == 4 || month == 6 { 30 } else { 31 }).map(day).collect()
}

/// The definition of exposure, with the standard library's `acos`.
pub fn time_above(fips: u32, year: i32, month: i32, degrees: i32) -> f64 {
    let share = |&[low, high, _]: &[i32; 3]| {
        (f64::from(20 * degrees - high - low) / f64::from(high - low)).clamp(-1.0, 1.0).acos()
    };
    days(fips, year, month).iter().map(share).sum::<f64>() / std::f64::consts::PI
}

fn crop_yield(fips: u32, year: i32) -> f64 {
    let heat = time_above(fips, year, 7, 30) + time_above(fips, year, 8, 30);
    (1500.0 * (-0.03 * heat).exp() + f64::from((fips as i32 * 7 + year * 13) % 41)).round() / 10.0
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A Stata file of the text variable `crop`, then doubles.
pub fn stata(names: &[String], rows: &[(&str, Vec<f64>)]) -> Vec<u8> {
    let crop = Schema::builder().add_variable(Variable::builder(VariableType::FixedString(8), "crop").format("%8s"));
    let schema = names
        .iter()
        .fold(crop, |schema, name| schema.add_variable(Variable::builder(VariableType::Double, name).format("%9.0g")));
    let header = Header::builder(Release::V118, ByteOrder::LittleEndian).build();
    let writer = DtaWriter::new().from_writer(Cursor::new(Vec::new())).write_header(header).unwrap();
    let mut records = writer.write_schema(schema.build().unwrap()).unwrap().into_record_writer().unwrap();
    for (crop, numbers) in rows {
        let numbers = numbers.iter().map(|&number| Value::Double(StataDouble::Present(number)));
        records.write_record(&[Value::string(crop)].into_iter().chain(numbers).collect::<Vec<_>>()).unwrap();
    }
    records.into_long_string_writer().unwrap().into_value_label_writer().unwrap().finish().unwrap().into_inner()
}

/// An Excel workbook with a sheet for each name and its comma-separated text.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for (name, text) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (0..).zip(text.lines()) {
            for (column, cell) in (0..).zip(line.split(',')) {
                match cell.parse() {
                    Ok::<f64, _>(number) => sheet.write(row, column, number),
                    Err(_) => sheet.write(row, column, cell),
                }
                .unwrap();
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}

fn latitude(index: usize) -> f64 {
    30.0 + 3.0 * index as f64
}

pub fn gazetteer() -> String {
    let line = |(index, (fips, _, state)): (usize, &(u32, u32, &str))| {
        format!("{state}\t{fips}\t{:.6}\t-90.000000\r\n", latitude(index))
    };
    COUNTIES
        .iter()
        .enumerate()
        .map(line)
        .fold("USPS\tGEOID\tINTPTLAT\tINTPTLONG   \r\n".to_owned(), |text, line| text + &line)
}

pub fn station_list() -> String {
    COUNTIES
        .iter()
        .enumerate()
        .map(|(index, county)| format!("USC000{} {:8.4}  -90.0000  100.0\n", county.0, latitude(index)))
        .collect()
}

impl World {
    fn harvests(&self) -> impl Iterator<Item = (u32, i32)> {
        COUNTIES.iter().flat_map(|county| self.0.clone().map(|year| (county.0, year)))
    }

    fn months(&self) -> impl Iterator<Item = (u32, i32, i32)> {
        self.harvests().flat_map(|(fips, year)| (3..=8).map(move |month| (fips, year, month)))
    }

    pub fn plain_yields(&self) -> String {
        self.harvests().fold("fips,year,yield,area\n".to_owned(), |text, (fips, year)| {
            text + &format!("{fips},{year},{},{}\n", crop_yield(fips, year), 1000 + fips % 7)
        })
    }

    pub fn bulk_file(&self) -> String {
        let mut text = "SOURCE_DESC\tSHORT_DESC\tDOMAIN_DESC\tAGG_LEVEL_DESC\tSTATE_FIPS_CODE\tCOUNTY_CODE\tYEAR\
                        \tFREQ_DESC\tREFERENCE_PERIOD_DESC\tVALUE\tCV_%\n"
            .to_owned();
        for ((fips, year), (_, commodity)) in self.harvests().flat_map(|harvest| CROPS.map(|crop| (harvest, crop))) {
            let rows = [
                ("SURVEY", "YIELD, MEASURED IN BU / ACRE", crop_yield(fips, year).to_string()),
                ("SURVEY", "ACRES HARVESTED", format!("1,00{}", fips % 7)),
                ("SURVEY", "PRODUCTION, MEASURED IN BU", "(D)".to_owned()),
                ("CENSUS", "ACRES HARVESTED", "5".to_owned()),
            ];
            for (program, statistic, value) in rows {
                text += &format!(
                    "{program}\t{commodity} - {statistic}\tTOTAL\tCOUNTY\t{}\t{:03}\t{year}\tANNUAL\tYEAR\t{value}\t\n",
                    fips / 1000,
                    fips % 1000
                );
            }
        }
        text
    }

    pub fn daily_table(&self) -> String {
        let mut text = "fips,date,tmin,tmax,prec\n".to_owned();
        for (fips, year, month) in self.months() {
            for (day, values) in (1..).zip(days(fips, year, month)) {
                let [tmin, tmax, prec] = values.map(|tenths| f64::from(tenths) / 10.0);
                text += &format!("{fips},{year}-{month:02}-{day:02},{tmin},{tmax},{prec}\n");
            }
        }
        text
    }

    /// Each `.dly` file's name and text.
    pub fn station_files(&self) -> Vec<(String, String)> {
        let file = |station: u32| {
            let mut text = String::new();
            for (fips, year, month) in self.months().filter(|month| month.0 == station) {
                let days = days(fips, year, month);
                for (element, name) in ["TMIN", "TMAX", "PRCP"].iter().enumerate() {
                    let fields: String = (0..31)
                        .map(|day| format!("{:5}   ", days.get(day).map_or(-9999, |day| day[element])))
                        .collect();
                    text += &format!("USC000{fips}{year}{month:02}{name}{fields}\n");
                }
            }
            (format!("USC000{station}.dly"), text)
        };
        COUNTIES.iter().map(|county| file(county.0)).collect()
    }

    pub fn station_archive(&self) -> Vec<u8> {
        let mut builder = tar::Builder::new(Vec::new());
        for (name, text) in self.station_files() {
            let mut header = tar::Header::new_gnu();
            header.set_size(text.len() as u64);
            builder.append_data(&mut header, format!("ghcnd_hcn/{name}"), text.as_bytes()).unwrap();
        }
        gzip(builder.into_inner().unwrap())
    }

    /// Each nClimGrid file's path under its year, and its text.
    pub fn nclimgrid_files(&self) -> Vec<(String, String)> {
        let file = |year, month, element: usize, variable: &str| {
            let row = |&(fips, code, state): &(u32, u32, &str)| {
                let days = days(fips, year, month);
                let fields: String = (0..31)
                    .map(|day| format!(",{:9.2}", days.get(day).map_or(-999.99, |day| f64::from(day[element]) / 10.0)))
                    .collect();
                format!("cty,{code},{state}: Some County,{year},{month:02},{}{fields}\n", variable.to_uppercase())
            };
            (format!("{year}/{variable}-{year}{month:02}-cty-scaled.csv"), COUNTIES.iter().map(row).collect())
        };
        let months = self.0.clone().flat_map(|year| (3..=8).map(move |month| (year, month)));
        months
            .flat_map(|(year, month)| {
                [file(year, month, 0, "tmin"), file(year, month, 1, "tmax"), file(year, month, 2, "prcp")]
            })
            .collect()
    }

    /// The paths and bytes of the members of an archive in Schlenker's layout.
    pub fn archive_members(&self) -> Vec<(String, Vec<u8>)> {
        let names = |names: &str| names.split(' ').map(String::from).collect::<Vec<_>>();
        let harvest =
            |fips: u32, year: i32| vec![fips.into(), year.into(), crop_yield(fips, year), f64::from(1000 + fips % 7)];
        let yields: Vec<_> = CROPS
            .iter()
            .flat_map(|(crop, _)| self.harvests().map(move |(fips, year)| (*crop, harvest(fips, year))))
            .collect();
        let month = |(fips, year, month): (u32, i32, i32)| {
            let rain = f64::from(days(fips, year, month).iter().map(|day| day[2]).sum::<i32>()) / 10.0;
            (
                "",
                [fips.into(), year.into(), month.into(), rain]
                    .into_iter()
                    .chain((-5..=40).map(|t| time_above(fips, year, month, t)))
                    .collect(),
            )
        };
        let columns =
            [names("fips year month prec"), (-5..=40).map(|t| format!("time{t}C").replace('-', "Minus")).collect()]
                .concat();
        let weather = stata(&columns, &self.months().map(month).collect::<Vec<_>>());
        let members = [
            ("yieldData", stata(&names("fips year yield areaHarv"), &yields)),
            ("weather_corn", weather.clone()),
            ("weather_soybeans", weather),
        ];
        members.map(|(name, bytes)| (format!("SchlenkerRoberts2009/dataSTATA/{name}.dta"), bytes)).into()
    }
}
