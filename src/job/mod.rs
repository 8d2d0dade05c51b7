//! A study from its config to its outputs. The command line and Python both go through here.

pub mod deliver;
pub mod host;
mod study;

pub use study::Job;
