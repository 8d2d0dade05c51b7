//! What a user sees while waiting: a line for each stage, and a bar on a terminal.
//!
//! It is silent until the command line turns it on, so the library prints nothing.

use std::io::Write;
use std::sync::OnceLock;
use std::time::Instant;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

struct Display {
    bars: MultiProgress,
    timings: bool,
}

static DISPLAY: OnceLock<Display> = OnceLock::new();

/// Turns progress on. With `timings`, each stage also reports its time and the peak memory so far.
pub fn enable(timings: bool) {
    DISPLAY.get_or_init(|| Display { bars: MultiProgress::new(), timings });
}

/// Writes a line to standard error, above any bars.
pub fn say(line: impl std::fmt::Display) {
    if let Some(display) = DISPLAY.get() {
        // A closed standard error is no reason to stop the work.
        let _ = display.bars.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }
}

/// A stage under way. It reports its time when it is dropped.
pub struct Stage {
    name: String,
    start: Instant,
}

impl Stage {
    pub fn begin(name: &str, doing: &str) -> Self {
        say(format_args!("{name}: {doing}"));
        Self { name: name.to_owned(), start: Instant::now() }
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        if DISPLAY.get().is_some_and(|display| display.timings) {
            let peak = peak_mebibytes().map(|peak| format!("\t{peak} MiB")).unwrap_or_default();
            say(format_args!("timing\t{}\t{:.3} s{peak}", self.name, self.start.elapsed().as_secs_f64()));
        }
    }
}

/// Runs one stage, announced as `doing`.
pub fn stage<T>(name: &str, doing: &str, work: impl FnOnce() -> T) -> T {
    let _stage = Stage::begin(name, doing);
    work()
}

/// The process's peak resident memory, where Linux tells it.
fn peak_mebibytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: u64 =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes / 1024)
}

fn styled(bar: ProgressBar, what: &str, template: &str) -> ProgressBar {
    let (Some(display), Ok(style)) = (DISPLAY.get(), ProgressStyle::with_template(template)) else {
        return ProgressBar::hidden();
    };
    display.bars.add(bar.with_style(style).with_message(what.to_owned()).with_finish(ProgressFinish::AndClear))
}

/// A bar that fills over `length` items, and clears when dropped.
pub fn bar(what: &str, length: u64) -> ProgressBar {
    styled(ProgressBar::new(length), what, "  {bar:30} {human_pos}/{human_len} {msg}, {eta} left")
}

/// A running count of items whose number is not known.
pub fn counter(what: &str) -> ProgressBar {
    styled(ProgressBar::no_length(), what, "  {spinner} {human_pos} {msg}")
}

/// The progress of a download.
pub fn transfer(length: Option<u64>) -> ProgressBar {
    match length {
        Some(length) => {
            styled(ProgressBar::new(length), "", "  {bar:30} {bytes}/{total_bytes} at {bytes_per_sec}, {eta} left")
        }
        None => styled(ProgressBar::no_length(), "", "  {spinner} {bytes} at {bytes_per_sec}"),
    }
}
