//! The manual is held to the program. Its TOML and its keys are checked beside the schema, in `src/config`.

mod links;
#[path = "../../support/manual.rs"]
mod pages;
#[cfg(unix)]
mod tutorial;
