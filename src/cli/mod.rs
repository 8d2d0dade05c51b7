//! The command line, one file per command. It is public only so that the binary and the Python binding can call it.

mod check;
mod exposure;
mod fetch;
mod fit;
mod init;
mod panel;
mod run;
mod shared;
mod simulate;

use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};

use anyhow::Context;
use clap::{Parser, Subcommand};
use cropcurve_base::Result;

/// How heat changes crop yields, by functional partial least squares.
///
/// Start with `cropcurve init my-study --example`. It writes a study and synthetic files to try it on.
/// Progress and warnings go to standard error, and a short summary to standard output.
#[derive(Debug, Parser)]
#[command(name = "cropcurve", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print each stage's time, and the peak memory so far
    #[arg(long, global = true)]
    timings: bool,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Run a study: from its inputs to figures, tables and a report
    Run(run::Run),
    /// Stop at the panel, and write it as `OUT/panel/CROP.csv` or `.parquet`
    Panel(panel::PanelCommand),
    /// Turn weather grids into each place's monthly days at each temperature
    Exposure(exposure::Exposure),
    /// List every problem of a config, and find its inputs
    Check(check::Check),
    /// Download a study's inputs; the only command that uses the network
    Fetch(fetch::Fetch),
    /// Write the shipped configs into a folder, and with --example a study to learn from
    Init(init::Init),
    /// Run the paper's Monte Carlo
    Simulate(simulate::Simulate),
    /// Fit any response on any curves
    Fit(fit::Fit),
}

impl Cli {
    /// Runs the command, and returns its summary.
    pub fn execute(self) -> Result<String> {
        cropcurve_base::progress::enable(self.timings);
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !cropcurve_formats::unpack::is_guarded() {
                report_panic(panic);
            }
        }));
        let outcome = match self.command {
            Command::Run(command) => command.execute(),
            Command::Panel(command) => command.execute(),
            Command::Exposure(command) => command.execute(),
            Command::Check(command) => command.execute(),
            Command::Fetch(command) => command.execute(),
            Command::Init(command) => command.execute(),
            Command::Simulate(command) => command.execute(),
            Command::Fit(command) => command.execute(),
        };
        outcome.map_err(cropcurve_formats::unpack::blame_damage)
    }
}

fn execute_and_print(cli: Cli) -> anyhow::Result<()> {
    let summary = cli.execute()?;
    match io::stdout().write_all(summary.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.context("the work is done, but its summary could not be printed"),
    }
}

/// The whole program, whose own name is the first of the `arguments`. It returns 0 on success, 2 for a wrong call, and
/// 1 otherwise. Where standard error is closed, that code is all that it can say.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    let Err(error) = execute_and_print(cli) else { return 0 };
    let _ = writeln!(io::stderr(), "error: {error:#}");
    1
}
