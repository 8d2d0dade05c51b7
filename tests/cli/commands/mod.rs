//! One file for each command.

mod check;
pub mod exposure;
pub mod fetch;
mod fit;
mod init;
#[cfg(unix)]
mod make;
mod panel;
mod run;
mod simulate;
