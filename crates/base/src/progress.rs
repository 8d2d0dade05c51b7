//! What a user sees while waiting: a line for each stage, and a bar on a terminal.
//!
//! It is silent until the command line turns it on, so the library prints nothing. A host that runs several studies at
//! once, such as Python, has each study's threads [`send_to`] a channel of their own.

use std::cell::RefCell;
use std::fmt;
use std::io::Write;
use std::sync::OnceLock;
use std::sync::mpsc::Sender;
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

/// A line for the user.
pub enum Message {
    Progress(String),
    Warning(String),
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Progress(line) => f.write_str(line),
            Self::Warning(warning) => write!(f, "warning: {warning}"),
        }
    }
}

thread_local! {
    static LISTENER: RefCell<Option<Sender<Message>>> = const { RefCell::new(None) };
}

/// Sends all that this thread says from now on to `listener`.
pub fn send_to(listener: Sender<Message>) {
    LISTENER.set(Some(listener));
}

/// A listener that has gone, or a closed standard error, is no reason to stop the work.
fn tell(message: Message) {
    if let Some(listener) = LISTENER.with_borrow(Option::clone) {
        let _ = listener.send(message);
    } else if let Some(display) = DISPLAY.get() {
        let _ = display.bars.suspend(|| writeln!(std::io::stderr(), "{message}"));
    }
}

/// Writes a line to standard error, above any bars.
pub fn say(line: impl fmt::Display) {
    tell(Message::Progress(line.to_string()));
}

/// The same for each of some `warnings`.
pub fn warn(warnings: &[String]) {
    warnings.iter().cloned().map(Message::Warning).for_each(tell);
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
