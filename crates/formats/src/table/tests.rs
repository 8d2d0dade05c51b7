use std::io::Write;

use cropcurve_testing::{assert_refused, file};
use proptest::prelude::*;

use super::*;

const CLEAN: &str = "fips,year,yield\n1001,2001,1234.5\n19153,2002,7\n";
const ROWS: [(u32, i32, f64); 2] = [(1001, 2001, 1234.5), (19153, 2002, 7.0)];

fn read_with(content: impl AsRef<[u8]>, read_options: &ReadOptions) -> Result<Vec<(u32, i32, f64)>> {
    let (_folder, path) = file("table.csv", content);
    let mut table = Table::open(&path, read_options, Header::Naming(&["fips", "year", "yield"]))?;
    let fips = table.column(&["fips"])?;
    let year = table.column(&["year"])?;
    let value = table.column(&["yield"])?;
    let mut rows = Vec::new();
    while table.advance()? {
        rows.push((
            table.whole(fips, 1000..=99_999, "a code")?.unwrap().cast_unsigned(),
            table.year(year)?,
            table.number(value)?.unwrap(),
        ));
    }
    Ok(rows)
}

fn read(content: impl AsRef<[u8]>) -> Result<Vec<(u32, i32, f64)>> {
    read_with(content, &ReadOptions::default())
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
    assert_eq!(
        read_with(text, &ReadOptions { decimal: Some(Decimal::Comma), ..ReadOptions::default() }).unwrap()[0].2,
        1.234
    );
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
    let read_options = ReadOptions::default();
    assert_eq!(read_with(CLEAN.trim_end(), &read_options).unwrap(), ROWS);
    assert!(read_options.into_warnings()[0].contains("no line end"));
}

#[test]
fn each_limit_is_refused_by_name() {
    assert_refused(read(format!("{CLEAN}{}", "9".repeat(limits::LINE_BYTES + 1))), &["line 4", "limit"]);
    assert_refused(read(format!("fips,year,yield{}\n", ",x".repeat(limits::COLUMNS))), &["columns", "limit"]);
    let mebibyte = gzip(&[b'\n'; 1 << 20]);
    assert_refused(read([gzip(CLEAN.as_bytes()), mebibyte.repeat(70)].concat()), &["limit of 64 MiB"]);
}

#[test]
fn a_stated_mark_holds_whatever_other_columns_show() {
    let stated = |text: &str, mark| {
        read_with(text, &ReadOptions { decimal: Some(mark), ..ReadOptions::default() }).map(|rows| rows[0].2)
    };
    assert_eq!(stated("fips;year;yield;v\n1001;2001;12,083;2.1\n", Decimal::Comma).unwrap(), 12.083);
    assert_eq!(stated("fips;year;yield;v\n1001;2001;12.083;2.1\n", Decimal::Comma).unwrap(), 12083.0);
    assert_eq!(stated("fips;year;yield;v\n1001;2001;12.083;2,1\n", Decimal::Point).unwrap(), 12.083);
    assert_eq!(stated("fips,year,yield,v\n1001,2001,12.083,2.1\n", Decimal::Comma).unwrap(), 12.083);
    assert_refused(
        stated("fips;year;yield\n1001;2001;12,083\n1001;2002;1.5\n", Decimal::Comma),
        &["line 3", "the one that you set"],
    );
    let read_options = ReadOptions::default();
    read_with("fips;year;yield;v\n1001;2001;12,083;2.1\n", &read_options).unwrap();
    assert!(read_options.into_warnings()[0].contains("the decimal mark of the other columns"));
}

#[test]
fn a_note_is_left_out_only_at_the_end() {
    for note in [
        "Source: USDA, NASS, Quick Stats",
        "Preliminary figures only,,",
        "* revised in 2003",
        "Notes:\nYields are per acre.",
    ] {
        let read_options = ReadOptions::default();
        assert_eq!(read_with(format!("{CLEAN}\n{note}\n"), &read_options).unwrap(), ROWS);
        assert!(read_options.into_warnings()[0].contains("ends in a note from line 5"), "{note}");
    }
    assert_refused(read("fips,year,yield\nNote: revised\n1001,2001,5\n"), &["line 2", "1 cells"]);
}

/// One way to save a table.
#[derive(Debug)]
struct Saving {
    separator: &'static str,
    decimal_comma: bool,
    line_end: &'static str,
    /// A title, R's row names, a row of units, quotes and a footnote.
    extras: [bool; 5],
    /// UTF-8, the same with its mark, and UTF-16 either way round.
    encoding: u8,
    packed: bool,
}

impl Saving {
    fn bytes(&self, rows: &[(u32, i32, f64)]) -> Vec<u8> {
        let [title, row_names, units, quotes, footnote] = self.extras;
        let line = |cells: Vec<String>, name: Option<usize>| {
            let quoted =
                |cell: String| if quotes || cell.contains(self.separator) { format!("\"{cell}\"") } else { cell };
            let name = name.filter(|_| row_names && !units && !footnote).map(|row| format!("\"{}\"", row + 1));
            name.into_iter().chain(cells.into_iter().map(quoted)).collect::<Vec<_>>().join(self.separator)
        };
        let words = |text: &str| line(text.split(' ').map(str::to_owned).collect(), None);
        let mut lines: Vec<String> = title.then(|| "Harvests of a test".to_owned()).into_iter().collect();
        lines.push(words("Year FIPS yield"));
        lines.extend(units.then(|| words("yr code t/ha")));
        for (row, (fips, year, value)) in rows.iter().enumerate() {
            let value = format!("{value:.4}").replace('.', if self.decimal_comma { "," } else { "." });
            lines.push(line(vec![year.to_string(), format!("{fips:05}"), value], Some(row)));
        }
        lines.extend(footnote.then(|| "Source: a test".to_owned()));
        let text = lines.join(self.line_end) + self.line_end;
        let marked = format!("\u{feff}{text}");
        let bytes = match self.encoding {
            0 => text.into_bytes(),
            1 => marked.into_bytes(),
            2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        };
        if self.packed { gzip(&bytes) } else { bytes }
    }
}

proptest! {
    #![proptest_config(cropcurve_fpls::seeded!(500))]

    #[test]
    fn a_random_table_reads_back_however_it_is_saved(
        rows in prop::collection::vec((1001u32..57_000, 1900..2100, -9_000_000..900_000_000), 1..12),
        separator in prop::sample::select(&[",", ";", "\t", "|", " ", "    "][..]),
        line_end in prop::sample::select(&["\n", "\r\n", "\r"][..]),
        decimal_comma: bool, extras: [bool; 5], encoding in 0u8..4, packed: bool,
    ) {
        let rows: Vec<_> = rows.into_iter().map(|(fips, year, value)| (fips, year, f64::from(value) / 1e4)).collect();
        let saving = Saving { separator, decimal_comma, line_end, extras, encoding, packed };
        prop_assert_eq!(read(saving.bytes(&rows)).map_err(|error| error.to_string()), Ok(rows));
    }

    #[test]
    fn a_plain_number_is_the_standard_library_s(cell in "-?[0-9.]{0,17}") {
        prop_assert!(number::plain(cell.as_bytes()).is_none_or(|value| Ok(value) == cell.parse()));
    }
}
