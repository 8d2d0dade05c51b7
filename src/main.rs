//! The `cropcurve` program.

use std::process::ExitCode;

/// The system's allocator hands large blocks back at once, and each day of a grid would then fault them in anew.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    cropcurve::cli::main(std::env::args_os()).into()
}
