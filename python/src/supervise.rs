//! Runs a study on threads of its own, while Python's thread listens to it and watches for Ctrl-C.
//!
//! Since no two studies share a thread, one cannot hear or stop another, and a forked process can run one too.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use cropcurve_base::parallel;
use cropcurve_base::progress::{self, Message};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

/// How often Python gets to handle its signals.
const POLL: Duration = Duration::from_millis(50);

/// Runs `work` without the GIL, and returns its outcome and its warnings. Each line of progress goes to `say`.
pub fn supervise<T: Send>(py: Python, say: &Py<PyAny>, work: impl FnOnce() -> T + Send) -> PyResult<(T, Vec<String>)> {
    let stop = Arc::new(AtomicBool::new(false));
    let (sender, messages) = mpsc::channel();
    let obeyed = Arc::clone(&stop);
    let pool = ThreadPoolBuilder::new()
        .start_handler(move |_| {
            parallel::obey(Arc::clone(&obeyed));
            progress::send_to(sender.clone());
        })
        .build()
        .map_err(|error| PyRuntimeError::new_err(error.to_string()))?;

    let listen = move || -> PyResult<Vec<String>> {
        let mut warnings = Vec::new();
        loop {
            match messages.recv_timeout(POLL) {
                Ok(Message::Progress(line)) => drop(Python::attach(|py| say.call1(py, (line,)))?),
                Ok(Message::Warning(warning)) => warnings.push(warning),
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                // The pool's threads hold the senders, and end when the work does.
                Err(mpsc::RecvTimeoutError::Disconnected) => return Ok(warnings),
            }
            Python::attach(|py| py.check_signals())?;
        }
    };
    py.detach(move || {
        std::thread::scope(|scope| {
            let worker = scope.spawn(move || pool.install(work));
            let heard = listen();
            if heard.is_err() {
                stop.store(true, Ordering::Relaxed);
            }
            // Even an interrupted study is waited for, so that nothing runs or writes once Python goes on.
            let outcome = worker.join();
            let warnings = heard?;
            let value =
                outcome.map_err(|_| PyRuntimeError::new_err("internal error, please report it: the study panicked"))?;
            Ok((value, warnings))
        })
    })
}
