//! Runs the real program in a scratch folder, and reads what it wrote.

// Each test program uses its own part of this.
#![allow(dead_code)]

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_cropcurve");

pub struct Scratch(tempfile::TempDir);

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// A CSV row, by column name.
#[derive(Clone, Debug, PartialEq)]
pub struct Row(pub BTreeMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("no number under {column} in {self:?}"))
    }

    /// Whether the row has each value in `wanted`, which reads like `crop=corn estimator=fpls`.
    pub fn is(&self, wanted: &str) -> bool {
        wanted
            .split_whitespace()
            .filter_map(|pair| pair.split_once('='))
            .all(|(column, value)| self.text(column) == value)
    }
}

pub fn read_csv(path: &Path) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    reader.deserialize().map(|row| Row(row.unwrap())).collect()
}

/// `column` of the rows that are as `wanted`, of which there must be some.
#[track_caller]
pub fn numbers(rows: &[Row], wanted: &str, column: &str) -> Vec<f64> {
    let found: Vec<f64> = rows.iter().filter(|row| row.is(wanted)).map(|row| row.number(column)).collect();
    assert!(!found.is_empty(), "no row with {wanted}");
    found
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let close = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close, "found {found:?}\nexpected {expected:?} within {tolerance}");
}

#[track_caller]
pub fn assert_has(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no {word:?} in:\n{}", text.chars().take(3000).collect::<String>());
    }
}

pub fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let centred = |values: &[f64]| {
        values.iter().map(|value| value - values.iter().sum::<f64>() / values.len() as f64).collect::<Vec<_>>()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let a = centred(a);
    let b = centred(b);
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { code: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }

    /// Asserts exit code 1, and an error with each of `words`.
    #[track_caller]
    pub fn refused(self, words: &[&str]) -> Self {
        assert_eq!(self.code, Some(1), "{}{}", self.stdout, self.stderr);
        assert_has(self.stderr.split_once("error: ").map_or("", |(_, error)| error), words);
        self
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// `program`, to be run in this folder and through no proxy.
    pub fn launch(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        for name in ["ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY"] {
            command.env_remove(name).env_remove(name.to_lowercase());
        }
        command.current_dir(self.0.path());
        command
    }

    /// The program with `arguments`, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.launch(PROGRAM);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// Writes `config` as `<name>.toml` and runs it, into `output/<name>`.
    pub fn study(&self, name: &str, config: &str) -> Outcome {
        self.write(&format!("{name}.toml"), config);
        self.run(&format!("run {name}.toml"))
    }

    /// `output/<name>/tables/<table>.csv`.
    pub fn table(&self, name: &str, table: &str) -> Vec<Row> {
        read_csv(&self.path(&format!("output/{name}/tables/{table}.csv")))
    }

    /// Every file under `folder`, by its path from there.
    pub fn snapshot(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let root = self.path(folder);
        let files =
            walkdir::WalkDir::new(&root).into_iter().filter_map(Result::ok).filter(|entry| entry.file_type().is_file());
        files
            .map(|file| {
                (
                    file.path().strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/"),
                    fs::read(file.path()).unwrap(),
                )
            })
            .collect()
    }
}

/// The text of a shipped config.
pub fn shipped(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("config/{name}.toml"))).unwrap()
}
