//! The pages of the manual, taken apart.

// Each test program uses its own part of this.
#![allow(dead_code)]

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct CodeBlock {
    pub language: String,
    pub code: String,
    /// The paragraph before it.
    pub lead: String,
}

#[derive(Default)]
pub struct Page {
    pub path: PathBuf,
    pub headings: Vec<String>,
    pub links: Vec<String>,
    pub blocks: Vec<CodeBlock>,
}

impl Page {
    /// `path` is relative to the project's folder.
    pub fn read(path: impl AsRef<Path>) -> Self {
        let mut page = Self { path: Path::new(ROOT).join(path), ..Self::default() };
        let markdown = fs::read_to_string(&page.path).unwrap();
        let mut text = String::new();
        let mut paragraph = String::new();
        let mut language = String::new();
        for event in Parser::new_ext(&markdown, Options::ENABLE_TABLES) {
            match event {
                Event::Text(part) => text += &part,
                Event::Code(part) => text += &format!("`{part}`"),
                Event::SoftBreak => text.push(' '),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into())
                }
                Event::Start(Tag::Heading { .. } | Tag::Paragraph) => text.clear(),
                Event::Start(Tag::CodeBlock(kind)) => {
                    text.clear();
                    language = if let CodeBlockKind::Fenced(name) = kind { name.into() } else { String::new() };
                }
                Event::End(TagEnd::Heading(_)) => page.headings.push(text.clone()),
                Event::End(TagEnd::Paragraph) => paragraph = text.clone(),
                Event::End(TagEnd::CodeBlock) => {
                    page.blocks.push(CodeBlock {
                        language: language.clone(),
                        code: text.clone(),
                        lead: paragraph.clone(),
                    });
                }
                _ => {}
            }
        }
        page
    }

    /// The pages under docs/, and every README.
    pub fn all() -> Vec<Self> {
        let files =
            walkdir::WalkDir::new(Path::new(ROOT).join("docs")).into_iter().map(|entry| entry.unwrap().into_path());
        let pages = files.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
        let readmes = ["README.md", "python/README.md", "data/README.md", "output/README.md"];
        pages.chain(readmes.map(PathBuf::from)).map(Self::read).collect()
    }
}
