use std::io::Write;

use super::*;
use crate::testing::{assert_refused, file};

const CLEAN: &str = "fips,year,yield\n1001,2001,1234.5\n19153,2002,7\n";
const ROWS: [(u32, i32, f64); 2] = [(1001, 2001, 1234.5), (19153, 2002, 7.0)];

fn read_with(content: impl AsRef<[u8]>, reading: &Reading) -> Result<Vec<(u32, i32, f64)>> {
    let (_folder, path) = file("table.csv", content);
    let mut table = Table::open(&path, reading, Header::Naming(&["fips", "year", "yield"]))?;
    let (fips, year, value) = (table.column(&["fips"])?, table.column(&["year"])?, table.column(&["yield"])?);
    let mut rows = Vec::new();
    while table.advance()? {
        rows.push((
            crate::sources::fips::number(&table.unit(fips).unwrap()).unwrap(),
            table.year(year)?,
            table.number(value)?.unwrap(),
        ));
    }
    Ok(rows)
}

fn read(content: impl AsRef<[u8]>) -> Result<Vec<(u32, i32, f64)>> {
    read_with(content, &Reading::default())
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_encoding_and_line_end_gives_the_clean_rows() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{CLEAN}");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.replace('\n', "\r\r\n").into_bytes(),
        b"fips;name;year;yield\n1001;Do\xf1a Ana;2001;1\xa0234,5\n19153;Polk;2002;7\n".to_vec(),
    ] {
        assert_eq!(read(&bytes).unwrap(), ROWS, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn every_layout_gives_the_clean_rows() {
    for text in [
        "fips\tyear\tyield\n01001\t2001\t1,234.5\n19153.0\t2002\t7\n",
        "sep=;\nfips;year;yield\n1001;2001;1.234,5\n19153;2002;7\n",
        "fips,year,yield\n1001,2001,\"1234,5\"\n19153,2002,7\n",
        "Yields, by year,\n\n YIELD , Year ,FIPS,\n1234.5, 2001, =\"01001\",\n,,,\n\n7,2002,19153,\n# the end\n",
        "fips,year,yield\n1001,2001,1234.5\n\u{feff}fips,year,yield\n19153,2002,7\n",
        "note,fips,year,yield\n\"two\nlines\",1001,2001,1234.5\n,19153,2002,7\n",
    ] {
        assert_eq!(read(text).unwrap(), ROWS, "{text}");
    }
}

#[test]
fn an_ambiguous_number_names_the_setting_that_settles_it() {
    let text = "fips;year;yield\n1001;2001;1,234\n";
    assert_refused(read(text), &["line 2", "1,234", "decimal ="]);
    assert_eq!(read_with(text, &Reading { decimal: Some(Decimal::Comma), ..Reading::default() }).unwrap()[0].2, 1.234);
    assert_eq!(read("fips,year,yield\n1001,2001,\"1,234\"\n").unwrap()[0].2, 1234.0);
}

#[test]
fn damage_is_refused_by_file_and_line() {
    assert_refused(read("fips,year,yield\r\n\r\n1001,2001,5\r\n1003,20"), &["table.csv, line 4", "cut short"]);
    assert_refused(read("fips,year,yield\n1001,2001,\"12"), &["line 2", "quote"]);
    assert_refused(
        read("fips,year,yield,note\n1001,2001,1,\"a\n1003,2001,2,b\n1005,2001,2,c\"\n"),
        &["line 2", "quote"],
    );
    assert_refused(read("fips,year,yield\n1001,2001,1,5\n"), &["line 2", "4 cells"]);
    assert_refused(read("fips,year,yeild\n"), &["no column `yield`", "yeild"]);
    assert_refused(read("fips,year,yield,Yield\n"), &["columns 3 and 4"]);
    assert_refused(read(""), &["is empty"]);
    assert_refused(read("<!DOCTYPE html><p>fips,year"), &["web page"]);
    let packed = gzip(CLEAN.as_bytes());
    assert_refused(read(&packed[..packed.len() - 6]), &["table.csv", "cut short"]);
}

#[test]
fn a_last_row_without_a_line_end_loads_with_a_warning() {
    let reading = Reading::default();
    assert_eq!(read_with(CLEAN.trim_end(), &reading).unwrap(), ROWS);
    assert!(reading.into_warnings()[0].contains("no line end"));
}

#[test]
fn each_limit_is_refused_by_name() {
    assert_refused(read(format!("{CLEAN}{}", "9".repeat(limits::LINE_BYTES + 1))), &["line 4", "limit"]);
    assert_refused(read(format!("fips,year,yield{}\n", ",x".repeat(limits::COLUMNS))), &["columns", "limit"]);
    let mebibyte = gzip(&[b'\n'; 1 << 20]);
    assert_refused(read([gzip(CLEAN.as_bytes()), mebibyte.repeat(70)].concat()), &["limit of 64 MiB"]);
}
