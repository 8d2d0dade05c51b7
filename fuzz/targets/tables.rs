//! Any bytes as a table give an error, or cells whose numbers are finite.

#![no_main]

use cropcurve_formats::table::{Header, ReadOptions, Table};

/// Excel, zip and Parquet files go to other crates' decoders.
const NOT_OURS: [&[u8]; 3] = [b"\xd0\xcf", b"PK", b"PAR1"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if NOT_OURS.iter().any(|start| bytes.starts_with(start)) {
        return;
    }
    let path = cropcurve_fuzz::file("table.csv", bytes);
    let options = ReadOptions::default();
    let headers = [Header::Naming(&["fips", "year", "yield"]), Header::FirstWideRow, Header::AboveNumbers];
    let Ok(mut table) = Table::open(&path, &options, headers[bytes.len() % headers.len()]) else { return };
    while let Ok(true) = table.advance() {
        for column in 0..table.names().len() {
            let numbers = [table.number(column), table.flagged_number(column)];
            assert!(numbers.into_iter().flatten().flatten().all(f64::is_finite));
            assert!(table.code(column).is_none_or(|code| !code.to_string().is_empty()));
            drop((table.year(column), table.unit_of(column)));
        }
    }
});
