//! The signs and flags with which statistics offices mark their figures.

/// Beyond the words that mean a missing value everywhere, in any letter case. `X` is a confidential figure in Brazil and
/// Canada, and `n.d.` one that is not available in France and Spain.
const SIGNS: [&str; 9] = ["x", "...", "…", "–", "—", "*", "nd", "n.d.", "n/d"];
/// The letters of Eurostat's, the FAO's and Statistics Canada's flags. Those that could be a unit, a multiplier or a
/// mistyped digit, such as t, k, m, l and o, are left out.
const LETTERS: &str = "abcdefinprsuvxz";
const MOST_LETTERS: usize = 3;

/// Whether `text` is a flag, such as `p`, `bep`, `(r)`, `@C` or `*`.
fn is_flag(text: &str) -> bool {
    let bare = text.trim_start_matches(['(', '[', '@']).trim_end_matches([')', ']']);
    let is_mark = |mark: char| LETTERS.contains(mark.to_ascii_lowercase()) || "*†".contains(mark);
    (1..=MOST_LETTERS).contains(&bare.chars().count()) && bare.chars().all(is_mark)
}

/// Whether a cell is an office's sign for a figure that it does not give. Eurostat's is a colon, with any flags.
pub fn is_sign(cell: &str) -> bool {
    match cell.strip_prefix(':') {
        Some(flags) => !flags.contains(|character: char| character.is_ascii_digit()),
        None => SIGNS.iter().any(|sign| cell.eq_ignore_ascii_case(sign)),
    }
}

/// A cell such as `4.59 p` or `8.3E`, as its figure and its flag.
pub fn split(cell: &str) -> Option<(&str, &str)> {
    let (figure, flag) = cell.split_at(cell.rfind(|character: char| character.is_ascii_digit())? + 1);
    let flag = flag.trim_start();
    is_flag(flag).then_some((figure, flag))
}

/// The cell without its flag, if it has one.
pub fn unflagged(cell: &str) -> &str {
    split(cell).map_or(cell, |(figure, _)| figure)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_is_told_from_a_unit_a_multiplier_and_a_slip() {
        for (cell, figure) in [("4.59 p", "4.59"), ("8.3E", "8.3"), ("4,1 bep", "4,1"), ("12*", "12"), ("7 (r)", "7")] {
            assert_eq!(unflagged(cell), figure);
        }
        for cell in ["12k", "5 t", "1.2M", "1O", "4 ha", "3 acres", "1e5", "4.5", "p"] {
            assert_eq!(split(cell), None, "{cell}");
        }
        assert!([":", ": c", ": @C", "X", "..."].into_iter().all(is_sign));
        assert!(![":5", "xx", "5"].into_iter().any(is_sign));
    }
}
