//! Numbers and names as a reader sees them.

pub use cropcurve_figure::labels::{fixed, printable, significant};

/// As [`fixed`], with a plus sign too.
pub fn signed(value: f64, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if text.starts_with('−') || text == fixed(0.0, decimals) { text } else { format!("+{text}") }
}

/// A count, with commas between its thousands.
pub fn count(value: impl ToString) -> String {
    let digits: Vec<char> = value.to_string().chars().collect();
    digits.rchunks(3).rev().map(String::from_iter).collect::<Vec<_>>().join(",")
}

/// An English plural, which serves most nouns that come from a column's name.
pub fn plural(noun: &str) -> String {
    match noun.strip_suffix('y') {
        Some(stem) if !stem.ends_with(['a', 'e', 'i', 'o', 'u']) => format!("{stem}ies"),
        _ if noun.ends_with(|last: char| last == 's' || !last.is_alphabetic()) => noun.to_owned(),
        _ if noun.ends_with("sh") || noun.ends_with("ch") || noun.ends_with('x') => format!("{noun}es"),
        _ => format!("{noun}s"),
    }
}

/// Such as "1 component" or "4 components".
pub fn counted(number: usize, noun: &str) -> String {
    format!("{} {}", count(number), if number == 1 { noun.to_owned() } else { plural(noun) })
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// A confidence level as a percentage, such as "95%" or "97.5%".
pub fn level(level: f64) -> String {
    format!("{}%", (level * 1e6).round() / 1e4)
}

pub fn p_value(p: f64) -> String {
    if p < 0.001 { "< 0.001".to_owned() } else { fixed(p, 3) }
}

/// Such as "p = 0.120" or "p < 0.001".
pub fn p_clause(p: f64) -> String {
    if p < 0.001 { format!("p {}", p_value(p)) } else { format!("p = {}", p_value(p)) }
}

/// The ends of an interval, to one decimal.
pub fn span([lower, upper]: [f64; 2], unit: &str) -> String {
    format!("{}{unit} to {}{unit}", signed(lower, 1), signed(upper, 1))
}

/// Such as "a, b and c".
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// For each name a file name that is safe on any system, and differs from the others' in more than case.
pub fn file_stems<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    const LONGEST: usize = 48;
    const RESERVED_ON_WINDOWS: [&str; 4] = ["con", "prn", "aux", "nul"];
    let mut stems: Vec<String> = Vec::new();
    for name in names {
        let safe = |(index, c): (usize, char)| if c.is_alphanumeric() || (c == '-' && index > 0) { c } else { '_' };
        let base: String = name.chars().take(LONGEST).enumerate().map(safe).collect();
        let taken = |stem: &String| {
            stems
                .iter()
                .map(String::as_str)
                .chain(RESERVED_ON_WINDOWS)
                .any(|other| other.to_lowercase() == stem.to_lowercase())
        };
        let stem = std::iter::once(base.clone())
            .chain((2..).map(|number| format!("{base}_{number}")))
            .find(|stem| !taken(stem));
        stems.extend(stem);
    }
    stems
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_a_person_would_write_them() {
        assert_eq!(
            [fixed(-0.04, 1), signed(-12.56, 1), signed(3.0, 1), signed(0.01, 1)],
            ["0.0", "−12.6", "+3.0", "0.0"]
        );
        assert_eq!(
            [significant(4333.286, 3), significant(-0.000_284_4, 3), significant(2e-12, 2)],
            ["4333", "−0.000284", "2.0e−12"]
        );
        assert_eq!(
            [count(126_971), level(0.975), p_clause(0.0), list(1..=3)],
            ["126,971", "97.5%", "p < 0.001", "1, 2 and 3"]
        );
    }

    #[test]
    fn plurals_follow_the_ending() {
        let nouns = ["county", "departement", "valley", "kreis", "nuts3", "parish"];
        assert_eq!(nouns.map(plural), ["counties", "departements", "valleys", "kreis", "nuts3", "parishes"]);
    }

    #[test]
    fn file_names_stay_in_their_folder_and_apart() {
        let stems = file_stems(["winter_wheat", "../x", "..\\x", "Corn", "corn", "nul"].into_iter());
        assert_eq!(stems, ["winter_wheat", "___x", "___x_2", "Corn", "corn_2", "nul_2"]);
    }
}
