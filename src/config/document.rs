//! Reads a TOML file key by key, so that every problem is found in one pass, each with its line.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};

use cropcurve_base::message::excerpt;
use cropcurve_base::{Error, Result, limits};
use cropcurve_formats::table::InputFrames;
use cropcurve_formats::text;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

pub(super) const BACKSLASH_HINT: &str = "write paths with forward slashes, or in single quotes";

/// A config's text, and what has been found wrong with it.
pub struct Document {
    /// It has no file if a program has put it together.
    path: Option<PathBuf>,
    text: String,
    frames: InputFrames,
    findings: RefCell<Findings>,
}

/// Where a finding is.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Origin {
    /// Its offset in the text.
    offset: usize,
    /// The variant that was being read, if any.
    variant: Option<String>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Problem {
    origin: Origin,
    text: String,
}

struct Key {
    section: String,
    name: String,
}

#[derive(Default)]
struct Findings {
    problems: Vec<Problem>,
    /// Every key that was asked for.
    known: Vec<Key>,
    /// Every key that is there, and that nothing asked for.
    unknown: Vec<(Origin, Key)>,
    /// Where each key stands that was read, once for the study and once for each variant that has it.
    read: BTreeSet<Origin>,
    /// Those of them that change nothing, and why.
    idle: BTreeMap<Origin, String>,
}

/// One table of a document. The keys that nothing asked for are reported when it is dropped.
pub struct Section<'a> {
    document: &'a Document,
    name: String,
    start: usize,
    table: DeTable<'a>,
    asked: Vec<String>,
    variant: Option<String>,
    /// Whether its keys are only being checked, so that none is required.
    lenient: bool,
    /// The keys that have been checked, and not read since.
    checked_only: BTreeSet<&'static str>,
}

impl Document {
    /// Reads a file in any of the encodings that Windows saves.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self::new(path, text::decode(&text::read_all(path, limits::CONFIG_BYTES)?).into_owned()))
    }

    pub fn new(path: &Path, text: String) -> Self {
        Self { path: Some(path.to_owned()), text, frames: InputFrames::default(), findings: RefCell::default() }
    }

    /// A config that a program gives as `json`, in which the names of some `frames` stand for paths.
    pub fn of_program(json: &str, frames: InputFrames) -> Result<Self> {
        let refuse = |cause: &dyn Display| {
            Error::Config(vec![format!("the config has a value that TOML cannot hold ({cause}); correct it")])
        };
        let table: toml::Table = serde_json::from_str(json).map_err(|error| refuse(&error))?;
        let text = toml::to_string(&table).map_err(|error| refuse(&error))?;
        Ok(Self { path: None, text, frames, findings: RefCell::default() })
    }

    fn line(&self, offset: usize) -> (usize, &str) {
        let number = self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        (number + 1, self.text.lines().nth(number).unwrap_or_default().trim())
    }

    fn describe(&self, offset: usize, problem: &str) -> String {
        let (number, line) = self.line(offset);
        let shown: String = line.chars().filter(|c| !c.is_control()).take(120).collect();
        match &self.path {
            Some(path) => format!("{}, line {number}: {problem}\n    {number} | {shown}", path.display()),
            None if offset == 0 => format!("the config: {problem}"),
            None => format!("the config: {problem}\n    | {shown}"),
        }
    }

    /// Builds a value with `read`, and returns it with every problem found, in the order of the file.
    /// Where there are problems, the value holds defaults in their place.
    pub(super) fn read<T>(&self, read: impl FnOnce(&mut Section) -> T) -> Result<(T, Vec<String>)> {
        let table = DeTable::parse(&self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            let (_, line) = self.line(offset);
            let cure =
                if line.contains('\\') { BACKSLASH_HINT } else { "correct the TOML; text needs straight quotes" };
            Error::Config(vec![self.describe(offset, &format!("{}; {cure}", error.message()))])
        })?;
        let value = read(&mut Section::new(self, String::new(), 0, table.into_inner(), None));
        let Findings { mut problems, known, unknown, .. } = self.findings.take();
        for (origin, key) in unknown {
            problems.push(Problem { origin, text: unknown_key(&key, &known) });
        }
        problems.sort();
        problems.dedup();
        // A variant is not blamed for what it inherits.
        let is_of_study = |problem: &Problem| {
            let origin = Origin { offset: problem.origin.offset, variant: None };
            problems.contains(&Problem { origin, text: problem.text.clone() })
        };
        let described = problems.iter().filter_map(|problem| {
            let text = match &problem.origin.variant {
                None => problem.text.clone(),
                Some(_) if is_of_study(problem) => return None,
                Some(name) => format!("in the variant {}, {}", excerpt(name), problem.text),
            };
            Some(self.describe(problem.origin.offset, &text))
        });
        Ok((value, described.collect()))
    }

    /// As [`Self::read`], but any problem is an error.
    pub(super) fn read_valid<T>(&self, read: impl FnOnce(&mut Section) -> T) -> Result<T> {
        let (value, problems) = self.read(read)?;
        if problems.is_empty() { Ok(value) } else { Err(Error::Config(problems)) }
    }
}

fn place_of(section: &str) -> String {
    if section.is_empty() { "at the top of the file".to_owned() } else { format!("under [{}]", section.escape_debug()) }
}

fn unknown_key(key: &Key, known: &[Key]) -> String {
    let likeness = |other: &Key| strsim::jaro_winkler(&key.name.to_lowercase(), &other.name);
    let elsewhere = known.iter().find(|other| other.name == key.name);
    let of_section = known.iter().filter(|other| other.section == key.section);
    let nearest = of_section.max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let advice = match (elsewhere, nearest) {
        (Some(same), _) => format!("it belongs {}", place_of(&same.section)),
        (None, Some(nearest)) => format!("the nearest known key is `{}`", nearest.name),
        (None, None) => "remove it".to_owned(),
    };
    format!("unknown key `{}` {}; {advice}", key.name.escape_debug(), place_of(&key.section))
}

impl<'a> Section<'a> {
    fn new(document: &'a Document, name: String, start: usize, table: DeTable<'a>, variant: Option<String>) -> Self {
        Self { document, name, start, table, asked: Vec::new(), variant, lenient: false, checked_only: BTreeSet::new() }
    }

    fn origin(&self, offset: usize) -> Origin {
        Origin { offset, variant: self.variant.clone() }
    }

    fn key(&self, name: &str) -> Key {
        Key { section: self.name.clone(), name: name.to_owned() }
    }

    pub(super) fn report(&self, offset: usize, problem: String) {
        self.document.findings.borrow_mut().problems.push(Problem { origin: self.origin(offset), text: problem });
    }

    pub(super) fn table(&self) -> &DeTable<'a> {
        &self.table
    }

    /// The top of the variant `name`, whose own keys are this section's and whose whole config is `table`.
    pub(super) fn into_variant(mut self, name: &str, table: DeTable<'a>) -> Self {
        self.table.clear();
        Self::new(self.document, String::new(), self.start, table, Some(name.to_owned()))
    }

    /// Drops it unread, without taking its keys for unknown ones.
    pub(super) fn discard(mut self) {
        self.table.clear();
    }

    pub fn is_in_variant(&self) -> bool {
        self.variant.is_some()
    }

    /// Has `read` check the keys that it knows, without requiring any.
    pub fn check_only<T>(&mut self, read: impl FnOnce(&mut Self) -> T) {
        self.lenient = true;
        read(self);
        self.lenient = false;
    }

    /// Reports a problem with the section as a whole.
    pub fn report_problem(&self, problem: impl Display) {
        if !self.lenient {
            self.report(self.start, problem.to_string());
        }
    }

    /// Notes that `key`, if it is there, changes nothing, and `why`.
    pub fn note_idle(&self, key: &str, why: impl Display) {
        if let Some(value) = self.table.get(key) {
            let warning = format!("`{key}` {} changed nothing: {why}; remove it", place_of(&self.name));
            self.document.findings.borrow_mut().idle.insert(self.origin(value.span().start), warning);
        }
    }

    /// The same for each key that has only been checked.
    pub fn note_unread(&self, why: impl Display) {
        for key in &self.checked_only {
            self.note_idle(key, &why);
        }
    }

    /// A warning for each key so far that changes nothing, in the study or in any variant that has it.
    pub fn idle_keys(&self) -> Vec<String> {
        let Findings { read, idle, .. } = &*self.document.findings.borrow();
        let is_used = |offset: usize| read.iter().any(|origin| origin.offset == offset && !idle.contains_key(origin));
        let mut by_offset = BTreeMap::new();
        for (origin, warning) in idle.iter().filter(|(origin, _)| !is_used(origin.offset)) {
            by_offset.entry(origin.offset).or_insert_with(|| match &origin.variant {
                None => warning.clone(),
                Some(name) => format!("in the variant {}, {warning}", excerpt(name)),
            });
        }
        by_offset.into_values().collect()
    }

    /// The section and the name of every key that has been asked for so far.
    #[cfg(test)]
    pub(super) fn known_keys(&self) -> Vec<(String, String)> {
        self.document.findings.borrow().known.iter().map(|key| (key.section.clone(), key.name.clone())).collect()
    }

    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    /// Reports `key` if it is absent. `example` is a value that it might have.
    pub fn require(&mut self, key: &'static str, example: &str) -> &mut Self {
        if !self.has(key) {
            self.report_problem(format_args!(
                "`{key}` is missing {}; add it, as in `{key} = {example}`",
                place_of(&self.name)
            ));
        }
        self
    }

    fn take(&mut self, key: &'static str) -> Option<Spanned<DeValue<'a>>> {
        self.document.findings.borrow_mut().known.push(self.key(key));
        self.asked.push(key.to_owned());
        let value = self.table.get(key).cloned()?;
        self.document.findings.borrow_mut().read.insert(self.origin(value.span().start));
        if self.lenient {
            self.checked_only.insert(key);
        } else {
            self.checked_only.remove(key);
        }
        Some(value)
    }

    fn refuse(&self, key: &str, span: Range<usize>, expected: &str) {
        self.report(span.start, format!("`{}` {} must be {expected}", key.escape_debug(), place_of(&self.name)));
    }

    /// The value of `key`, if it is there and `check` accepts it. Otherwise it must be `expected`.
    pub fn checked<T: DeserializeOwned, U>(
        &mut self,
        key: &'static str,
        expected: &str,
        check: impl FnOnce(T) -> Option<U>,
    ) -> Option<U> {
        let value = self.take(key)?;
        let span = value.span();
        let accepted = T::deserialize(ValueDeserializer::from(value)).ok().and_then(check);
        if accepted.is_none() {
            self.refuse(key, span, expected);
        }
        accepted
    }

    pub fn text(&mut self, key: &'static str) -> Option<String> {
        self.checked(key, "some text in quotes", |text: String| Some(text).filter(|text| !text.trim().is_empty()))
    }

    /// One of the `words`, in any letter case, as the type that they name.
    pub fn word<T: DeserializeOwned>(&mut self, key: &'static str, words: &[&str]) -> Option<T> {
        let expected = format!("one of {}", words.iter().map(|word| excerpt(word)).collect::<Vec<_>>().join(", "));
        self.checked(key, &expected, |text: String| {
            let word = words.iter().find(|word| word.eq_ignore_ascii_case(text.trim()))?;
            toml::Value::from(*word).try_into().ok()
        })
    }

    pub fn whole<T: DeserializeOwned + PartialOrd + Display>(
        &mut self,
        key: &'static str,
        range: RangeInclusive<T>,
    ) -> Option<T> {
        let expected = format!("a whole number from {} to the limit of {}", range.start(), range.end());
        self.checked(key, &expected, |value: T| range.contains(&value).then_some(value))
    }

    pub fn number(&mut self, key: &'static str, range: RangeInclusive<f64>) -> Option<f64> {
        let expected = format!("a number from {} to {}", range.start(), range.end());
        self.checked(key, &expected, |value: f64| range.contains(&value).then_some(value))
    }

    /// The data frames that the config may name.
    pub fn frames(&self) -> InputFrames {
        self.document.frames.clone()
    }

    fn child(&self, key: &str, value: Option<Spanned<DeValue<'a>>>) -> Section<'a> {
        let name = if self.name.is_empty() { key.to_owned() } else { format!("{}.{key}", self.name) };
        let mut child = Section::new(self.document, name, self.start, DeTable::new(), self.variant.clone());
        if let Some(value) = value {
            let span = value.span();
            child.start = span.start;
            match value.into_inner() {
                DeValue::Table(table) => child.table = table,
                _ => self.refuse(key, span, &format!("a table, as in [{}]", child.name.escape_debug())),
            }
        }
        child
    }

    /// The table under `key`; an empty one if there is none.
    pub fn section(&mut self, key: &'static str) -> Section<'a> {
        let value = self.take(key);
        self.child(key, value)
    }

    /// Every table in this one, by name, in the order of the file.
    pub fn sections(&mut self) -> Vec<(String, Section<'a>)> {
        let entries = std::mem::take(&mut self.table).into_iter();
        entries.map(|(key, value)| (key.get_ref().to_string(), self.child(key.get_ref(), Some(value)))).collect()
    }
}

impl Drop for Section<'_> {
    fn drop(&mut self) {
        let unknown = self.table.keys().filter(|key| self.asked.iter().all(|asked| asked != key.get_ref()));
        let unknown = unknown.map(|key| (self.origin(key.span().start), self.key(key.get_ref())));
        self.document.findings.borrow_mut().unknown.extend(unknown);
    }
}
