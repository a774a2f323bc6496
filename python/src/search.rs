//! Runs a search without the interpreter's lock, and stops it when a signal handler raises.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use dickson::document::{Document, Parts};
use dickson::{Error, ErrorKind, Limits};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::import_exception!(dickson._errors, InputError);
pyo3::import_exception!(dickson._errors, LimitError);

/// How often Python gets to handle signals.
const POLL: Duration = Duration::from_millis(50);
/// What a command's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Seconds, MiB and threads.
#[derive(FromPyObject)]
pub struct Budget(Option<f64>, Option<u64>, Option<usize>);

/// The elements, the bounds and the certificate.
#[derive(FromPyObject)]
pub struct Wanted(bool, bool, bool);

/// JSON, text, a picture and a certificate.
pub type Answer = (String, String, Option<String>, Option<String>);

impl From<Wanted> for Parts {
    fn from(Wanted(elements, bounds, certificate): Wanted) -> Self {
        let mut parts = Self::default();
        (parts.elements, parts.bounds, parts.certificate) = (elements, bounds, certificate);
        parts
    }
}

pub fn exception(error: Error) -> PyErr {
    if let ErrorKind::Stopped(stop) = error.kind() {
        return LimitError::new_err((
            format!("stopped by the limit '{}'", stop.name()),
            stop.name(),
        ));
    }
    let (cause, file) = (error.message().to_owned(), error.file().map(String::from));
    InputError::new_err((error.to_string(), cause, file, error.line(), error.column()))
}

impl Budget {
    fn limits(self) -> PyResult<Limits> {
        let Self(seconds, mebibytes, threads) = self;
        if seconds.is_some_and(|s| s.is_nan() || s < 0.0)
            || mebibytes == Some(0)
            || threads == Some(0)
        {
            return Err(PyValueError::new_err(
                "timeout must be at least 0, and max_memory and threads at least 1",
            ));
        }
        let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let limits = time.into_iter().fold(Limits::new(), Limits::timeout);
        let limits = mebibytes.into_iter().fold(limits, Limits::extra_memory_mib);
        Ok(threads.into_iter().fold(limits, Limits::threads))
    }

    /// Python runs its handlers only on its own thread, so the work gets another.
    pub fn run<T: Send>(
        self,
        py: Python,
        work: impl FnOnce(&Limits) -> dickson::Result<T> + Send,
    ) -> PyResult<T> {
        let interrupt = Arc::new(AtomicBool::new(false));
        let limits = self.limits()?.interrupt_on(interrupt.clone());
        py.detach(|| {
            thread::scope(|scope| {
                let (sender, result) = channel();
                let worker = thread::Builder::new().stack_size(STACK_BYTES);
                let worker =
                    worker.spawn_scoped(scope, move || drop(sender.send(work(&limits))))?;
                let outcome = loop {
                    match result.recv_timeout(POLL) {
                        Ok(result) => break result.map_err(exception),
                        Err(RecvTimeoutError::Timeout) => {}
                        Err(_) => {
                            break Err(PyRuntimeError::new_err("dickson failed: this is a bug"));
                        }
                    }
                    if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                        interrupt.store(true, Relaxed);
                        break Err(raised);
                    }
                };
                // A panic has been reported above, and must not go on from here.
                drop(worker.join());
                outcome
            })
        })
    }

    pub fn answer(
        self,
        py: Python,
        work: impl FnOnce(&Limits) -> dickson::Result<Document> + Send,
    ) -> PyResult<Answer> {
        let Document { json, text, picture, certificate, .. } = self.run(py, work)?;
        Ok((json, text, picture, certificate))
    }
}
