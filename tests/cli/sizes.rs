//! Files that claim more than they hold, or hold more than the limits, are refused before their size is allocated.

use std::fs::File;

use crate::commands::exposure::june;
use crate::fixtures::world::{self, World};
use crate::support::{Outcome, PROGRAM, Scratch};

const PANEL: &str = "years = [2001, 2002]\ncrops.corn.panel = 'panel.dta'";

/// Runs the program where an allocation of 4 GB fails, as each of these files asks for.
fn run_in_little_memory(scratch: &Scratch, arguments: &str) -> Outcome {
    let script = format!("ulimit -v 3500000; exec \"$0\" {arguments}");
    Outcome::of(scratch.launch("sh").args(["-c", &script, PROGRAM]).env("RAYON_NUM_THREADS", "2"))
}

fn check(scratch: &Scratch, config: &str) -> Outcome {
    scratch.write("study.toml", config);
    run_in_little_memory(scratch, "check study.toml --deep")
}

#[test]
fn no_length_in_a_stata_file_is_taken_on_trust() {
    let scratch = Scratch::new();
    let whole = world::stata(&["fips".to_owned()], &[("corn", vec![1001.0])]);
    let huge = 0xffff_fff0u32.to_le_bytes();
    let entries: [(&[u8], Vec<u8>); 3] = [
        (b"</characteristics>", [&b"<ch>"[..], &huge].concat()),
        (b"</strls>", [&b"GSO"[..], &[1; 12], &[130], &huge].concat()),
        (b"</value_labels>", [&b"<lbl>"[..], &huge, &[0; 132]].concat()),
    ];
    for (closing_tag, entry) in entries {
        let (before, after) = whole.split_at(memchr::memmem::find(&whole, closing_tag).unwrap());
        scratch.write("data/panel.dta", [before, &entry, after].concat());
        check(&scratch, PANEL).refused(&["panel.dta", "longer than the rest of the file"]);
    }
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let scratch = Scratch::new();
    scratch.write("data/panel.dta", "<stata_dta><header><release>118</release>");
    File::options().write(true).open(scratch.path("data/panel.dta")).unwrap().set_len(5 << 30).unwrap();
    check(&scratch, PANEL).refused(&["panel.dta", "limit of 4096 MiB"]);
}

#[test]
fn a_stray_cell_far_out_in_a_long_sheet_is_named() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["fips", "year", "yield"]).unwrap();
    for row in 1..=30_000 {
        sheet.write_row(row, 0, [17_001 + row / 500, 1600 + row % 500, 100]).unwrap();
    }
    sheet.write(30_000, 16_383, "x").unwrap();
    let scratch = Scratch::new();
    scratch.write("data/yields.xlsx", workbook.save_to_buffer().unwrap());
    scratch.write("data/daily.csv", World(2001..=2001).daily_table());
    let config = "years = [2001, 2001]\nweather = { source = 'daily', daily = 'daily.csv' }\n\
                  crops.corn = { yields = 'yields.xlsx', months = [6, 8] }";
    check(&scratch, config).refused(&["yields.xlsx, row 30001", "column XFD"]);
}

#[test]
fn a_topology_s_vertices_are_counted_before_they_are_made() {
    let arc: Vec<[f64; 2]> =
        (0..20_000).map(|step| [-89.0 + f64::from(step) * 1e-5, f64::from(40 + step % 2)]).collect();
    let shape = serde_json::json!({ "type": "Polygon", "id": "17001", "arcs": [vec![0; 20_000]] });
    let topology = serde_json::json!({ "type": "Topology", "arcs": [arc], "objects": { "places": shape } });
    let scratch = Scratch::new();
    scratch.write("places.json", topology.to_string());
    scratch.write("june.nc", june().bytes());
    run_in_little_memory(&scratch, "exposure june.nc --shapes places.json").refused(&["places.json", "limit of"]);
}
