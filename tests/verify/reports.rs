//! The real reports under docs/reports are those of today's program.

use std::fs;
use std::path::Path;

use crate::run;
use crate::support::{Scratch, shipped};

/// A page's paragraphs and table rows. Its figures may differ in their last digits from one processor to another, and the
/// provenance names the back end.
fn statements(page: &str) -> Vec<&str> {
    let is_statement = |line: &&str| ["<p>", "<p ", "<tr>", "<ul>"].iter().any(|tag| line.starts_with(tag));
    page.lines().filter(|line| is_statement(line) && !line.contains("Made by cropcurve")).collect()
}

#[test]
#[ignore = "needs the real data"]
fn the_stored_reports_say_what_the_program_says() {
    for name in ["stations", "seasons"] {
        let scratch = Scratch::new();
        run(&scratch, "run", &shipped(name), "DATA");
        let fresh = scratch.read("output/study/report.html");
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("docs/reports/{name}.html"));
        let stored = fs::read_to_string(stored).unwrap();
        assert!(statements(&fresh).len() > 50);
        assert_eq!(statements(&stored), statements(&fresh), "run `make reports`");
    }
}
