//! Follows docs/tutorial.md as a reader would: it runs each command, makes each edit, and compares each output.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use super::pages::{CodeBlock, Page};
use crate::support::{Outcome, PROGRAM, Scratch, numbers, read_csv};

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

struct Reader {
    scratch: Scratch,
    folder: PathBuf,
    /// What the last commands printed.
    screen: String,
}

impl Reader {
    fn run(&mut self, commands: &str) {
        let mut folders = vec![Path::new(PROGRAM).parent().unwrap().to_owned()];
        folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
        let mut shell = self.scratch.launch("sh");
        shell.current_dir(&self.folder).env("PATH", env::join_paths(folders).unwrap());
        let Outcome { stdout, stderr, .. } = Outcome::of(shell.args(["-ec", &format!("{commands}\npwd")])).ok();
        self.folder = stdout.lines().last().unwrap().into();
        self.screen = on_one_line(&(stderr + &stdout));
    }

    /// The sentence before the `block` says where it goes.
    fn edit(&self, block: &CodeBlock) {
        let file = self.folder.join("example.toml");
        let config = fs::read_to_string(&file).unwrap();
        let edited = if let Some((_, rest)) = block.lead.split_once("below the line that begins with `") {
            let start = rest.split('`').next().unwrap();
            let line = config.split_inclusive('\n').find(|line| line.starts_with(start)).unwrap();
            config.replacen(line, &format!("{line}{}", block.code), 1)
        } else {
            assert!(block.lead.contains("at the end of `example.toml`"), "no place is given in: {}", block.lead);
            format!("{config}\n{}", block.code)
        };
        fs::write(file, edited).unwrap();
    }

    /// Every interval that the report says to quote holds the planted loss. Returns how many there are.
    fn check_the_planted_loss(&self) -> usize {
        let planted = read_csv(&self.folder.join("data/planted_loss.csv"));
        let tables = ["warming", "variants"].map(|name| self.folder.join(format!("output/example/tables/{name}.csv")));
        let rows = tables.iter().filter(|table| table.exists()).flat_map(|table| read_csv(table));
        let quoted: Vec<_> = rows.filter(|row| row.is("estimator=flexible") || row.is("estimator=joint")).collect();
        for row in &quoted {
            let truth = numbers(&planted, &format!("degrees={}", row.text("degrees")), "percent")[0];
            assert!((row.number("lower")..row.number("upper")).contains(&truth), "{truth} is outside {row:?}");
            assert_eq!(row.text("data"), "synthetic");
        }
        quoted.len()
    }
}

#[test]
fn it_works_as_written_and_its_reports_cover_the_planted_loss() {
    let scratch = Scratch::new();
    let mut reader = Reader { folder: scratch.path(""), scratch, screen: String::new() };
    let mut intervals = Vec::new();
    for block in Page::read("docs/tutorial.md").blocks {
        match block.language.as_str() {
            "sh" => {
                reader.run(&block.code);
                intervals.push(reader.check_the_planted_loss());
            }
            "toml" => reader.edit(&block),
            "text" => {
                for line in block.code.lines().map(on_one_line) {
                    assert!(reader.screen.contains(&line), "no {line:?} in: {}", reader.screen);
                }
            }
            other => panic!("a block in {other:?} would go unchecked"),
        }
    }
    intervals.dedup();
    assert!(intervals.len() >= 4, "the first run, the variant and the phases each add intervals: {intervals:?}");
}
