//! The step regression against pyfixest's stored answers. `answers.py` made those, and their synthetic panel.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::{Row, Scratch, read_csv};

const STUDY: &str = "years = [2001, 2018]\ncrops.corn.panel = 'panel.csv.gz'\ninference.draws = 99\n";

/// An answer's specification, as the name of a variant.
fn name(answer: &Row) -> String {
    ["cluster", "weights", "year_effects"].map(|key| answer.text(key)).join("/")
}

fn variant(answer: &Row) -> String {
    format!(
        "[variants.'{}']\ninference.cluster = '{}'\ncontrols = {{ weights = '{}', year_effects = '{}' }}\n",
        name(answer),
        answer.text("cluster"),
        answer.text("weights"),
        answer.text("year_effects"),
    )
}

#[test]
fn steps_and_their_errors_match_pyfixest_over_clusters_weights_and_year_effects() {
    let answers = read_csv(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/pyfixest/answers.csv"));
    let variants: BTreeSet<String> = answers.iter().map(variant).collect();
    assert_eq!(variants.len(), 5 * 2 * 3);

    let scratch = Scratch::new();
    scratch.write("data/panel.csv.gz", include_bytes!("synthetic_panel.csv.gz"));
    scratch.study("grid", &format!("{STUDY}{}", String::from_iter(variants))).ok();
    let curves = scratch.table("grid", "variant_curves");

    let mut gaps = Vec::new();
    for answer in &answers {
        let wanted = format!("variant={} estimator=steps temperature={}", name(answer), answer.text("temperature"));
        let own = curves.iter().find(|row| row.is(&wanted)).unwrap_or_else(|| panic!("no row with {wanted}"));
        for column in ["estimate", "std_error", "lower"] {
            let gap = (own.number(column) - answer.number(column)) / answer.number("std_error");
            if gap.abs() > 1e-7 {
                gaps.push(format!("{wanted}: {column} is off by {gap:e} errors"));
            }
        }
    }
    assert!(gaps.is_empty(), "{}", gaps.join("\n"));
}
