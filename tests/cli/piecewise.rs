//! A piecewise curve whose start, break and cap the user has set.

use crate::fixtures::known::{Known, PANEL, YEARS};
use crate::support::{Scratch, assert_close, assert_has, numbers};

#[test]
fn a_planted_curve_is_recovered_from_its_own_start_break_and_cap() {
    let curve = |_, bin: i32| {
        let middle = f64::from(bin) + 0.5;
        0.0004 * (middle - 8.0).clamp(0.0, 19.0) - 0.006 * (middle - 27.0).clamp(0.0, 7.0)
    };
    let scratch = Scratch::new();
    scratch.write("data/panel.csv", Known::new(-5, 1e-6, curve).csv());
    let fitted = |keys: &str| {
        scratch.study("lines", &format!("{YEARS}{PANEL}inference.draws = 20\npiecewise = {{ {keys} }}")).ok();
        let table = scratch.table("lines", "piecewise");
        ["break", "slope_below", "slope_above"].map(|column| numbers(&table, "period=2001-2020", column)[0])
    };
    assert_close(&fitted("from = 8, cap = 34"), &[27.0, 0.0004, -0.006], 1e-7);
    let [break_at, _, above] = fitted("from = 8, break = 18, cap = 34");
    assert!(break_at == 18.0 && above > -0.005);
    let page = scratch.read("output/lines/report.html");
    assert_has(&page, &["has its break set at 18", "flat up to 8"]);
    assert!(!page.contains("for the search"));

    for keys in ["break = 29, cap = 29", "from = 35", "break = 10"] {
        scratch
            .study("bad", &format!("{YEARS}{PANEL}piecewise = {{ {keys} }}"))
            .refused(&["`from` must lie below the break"]);
    }
}
