//! The `cropcurve` program. It exits with 0 on success, 2 for a wrong call, and 1 otherwise.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use anyhow::Context;
use clap::Parser;
use cropcurve::cli::Cli;

/// The system's allocator hands large blocks back at once, and each day of a grid would then fault them in anew.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn run() -> anyhow::Result<()> {
    let summary = Cli::parse().execute()?;
    match io::stdout().write_all(summary.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("the work is done, but its summary could not be printed"),
    }
}

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    // If standard error is closed too, the exit code is all that can be said.
    let _ = writeln!(io::stderr(), "error: {error:#}");
    ExitCode::FAILURE
}
