//! Tables for readers: in the report, and as LaTeX (booktabs) and Markdown for a paper.

use serde::Serialize;

use crate::words::{fixed, printable, signed, span};

/// A cell, and what stands under it in smaller type: a standard error or an interval.
#[derive(Clone, Serialize)]
pub struct Entry {
    pub text: String,
    pub below: String,
}

impl Entry {
    pub fn with_error(estimate: f64, std_error: Option<f64>, decimals: usize) -> Self {
        let below = std_error.map(|error| format!("({})", fixed(error, decimals)));
        Self { text: fixed(estimate, decimals), below: below.unwrap_or_default() }
    }

    /// To one decimal.
    pub fn with_interval(estimate: f64, interval: Option<[f64; 2]>) -> Self {
        let below = interval.map(|ends| format!("({})", span(ends, "")));
        Self { text: signed(estimate, 1), below: below.unwrap_or_default() }
    }
}

impl<T: std::fmt::Display> From<T> for Entry {
    fn from(text: T) -> Self {
        Self { text: text.to_string(), below: String::new() }
    }
}

/// A row of entries from values of mixed types.
#[macro_export]
macro_rules! entries {
    ($($value:expr),* $(,)?) => { vec![$($crate::exhibit::Entry::from($value)),*] };
}
pub use entries;

/// What stands for a value that is not defined.
pub const UNDEFINED: &str = "–";

pub fn or_undefined(value: Option<impl Into<Entry>>) -> Entry {
    value.map_or_else(|| UNDEFINED.into(), Into::into)
}

#[derive(Serialize)]
pub struct Exhibit {
    pub name: &'static str,
    pub caption: String,
    pub header: Vec<String>,
    /// How many leading columns hold words; the rest hold numbers.
    pub labels: usize,
    pub rows: Vec<Vec<Entry>>,
}

impl Exhibit {
    pub fn new(
        name: &'static str,
        caption: impl Into<String>,
        labels: usize,
        header: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        Self {
            name,
            caption: caption.into(),
            header: header.into_iter().map(|title| title.to_string()).collect(),
            labels,
            rows: Vec::new(),
        }
    }

    pub fn with(mut self, rows: impl IntoIterator<Item = Vec<Entry>>) -> Self {
        self.rows.extend(rows);
        self
    }

    fn full_caption(&self, synthetic: bool) -> String {
        format!("{}{}", self.caption, if synthetic { " The data are synthetic." } else { "" })
    }

    /// A `table` environment to `\input`, which needs only booktabs.
    pub fn latex(&self, synthetic: bool) -> String {
        let line = |cells: Vec<&str>| cells.into_iter().map(latex_text).collect::<Vec<_>>().join(" & ") + " \\\\\n";
        let mut body = String::new();
        for row in &self.rows {
            body += &line(row.iter().map(|entry| entry.text.as_str()).collect());
            if row.iter().any(|entry| !entry.below.is_empty()) {
                body += &line(row.iter().map(|entry| entry.below.as_str()).collect());
            }
        }
        let caption = latex_text(&self.full_caption(synthetic));
        let name = self.name;
        let columns = "l".repeat(self.labels) + &"r".repeat(self.header.len() - self.labels);
        let header = line(self.header.iter().map(String::as_str).collect());
        format!(
            r"% Needs \usepackage{{booktabs}}.
\begin{{table}}[htbp]
\centering
\caption{{{caption}}}
\label{{tab:{name}}}
\smallskip
\footnotesize
\setlength{{\tabcolsep}}{{4pt}}
\begin{{tabular}}{{{columns}}}
\toprule
{header}\midrule
{body}\bottomrule
\end{{tabular}}
\end{{table}}
"
        )
    }

    pub fn markdown(&self, synthetic: bool) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule =
            (0..self.header.len()).map(|column| if column < self.labels { ":--" } else { "--:" }.to_owned()).collect();
        let cell = |entry: &Entry| markdown_text(format!("{} {}", entry.text, entry.below).trim_end());
        let body: String = self.rows.iter().map(|row| line(row.iter().map(cell).collect())).collect();
        let header = line(self.header.iter().map(|title| markdown_text(title)).collect());
        format!("{}\n\n{header}{}{body}", markdown_text(&self.full_caption(synthetic)), line(rule))
    }
}

fn latex_text(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // Braces keep these from being read as an argument of the line break before them.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '°' => "$^\\circ$".into(),
        '²' => "$^2$".into(),
        '−' => "$-$".into(),
        '–' => "--".into(),
        'β' => "$\\beta$".into(),
        'δ' => "$\\delta$".into(),
        'λ' => "$\\lambda$".into(),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

fn markdown_text(text: &str) -> String {
    let escape = |c: char| match c {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '~' | '$' | '#' => format!("\\{c}"),
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}
