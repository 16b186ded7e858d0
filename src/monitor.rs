//! Progress reports and interruption of long analyses.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread::{self, ThreadId};
use std::time::Instant;

use crate::error::{Error, Result};

const REPORT_EVERY_MS: u64 = 100;

/// A function that follows a long analysis and may stop it.
#[derive(Clone)]
pub struct Progress(Arc<dyn Fn(u64, u64) -> ControlFlow<()> + Send + Sync>);

impl Progress {
    /// `report(done, total)` is called about ten times a second on the thread that started the
    /// analysis. `total` is an estimate, and 0 if there is none. `Break` ends the analysis with
    /// [`Error::Interrupted`].
    pub fn new(report: impl Fn(u64, u64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Arc::new(report))
    }

    /// The same, but it also stops the analysis once `is_over` says so.
    #[cfg(feature = "python")]
    pub(crate) fn until(self, is_over: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self::new(move |done, total| {
            if is_over() {
                ControlFlow::Break(())
            } else {
                self.0(done, total)
            }
        })
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Progress")
    }
}

pub(crate) fn stop_if(is_done: bool) -> ControlFlow<()> {
    match is_done {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    }
}

/// What the threads of one analysis share: how far it is, and whether to stop.
pub(crate) struct Monitor {
    listener: Option<(Progress, ThreadId, Instant)>,
    reported_ms: AtomicU64,
    done: AtomicU64,
    total: AtomicU64,
    /// What earlier phases have done.
    earlier: AtomicU64,
    is_held: AtomicBool,
    stopped: AtomicBool,
}

impl Monitor {
    pub(crate) fn new(progress: Option<&Progress>) -> Self {
        Self {
            listener: progress.map(|p| (p.clone(), thread::current().id(), Instant::now())),
            reported_ms: AtomicU64::new(0),
            done: AtomicU64::new(0),
            total: AtomicU64::new(0),
            earlier: AtomicU64::new(0),
            is_held: AtomicBool::new(false),
            stopped: AtomicBool::new(false),
        }
    }

    pub(crate) fn advance(&self, done: u64, total: u64) {
        if !self.is_held.load(Relaxed) {
            let earlier = self.earlier.load(Relaxed);
            self.done.store(earlier + done, Relaxed);
            let total = if total == 0 {
                0
            } else {
                total.saturating_add(earlier)
            };
            self.total.store(total, Relaxed);
        }
    }

    /// Starts a phase whose counts add to those so far.
    pub(crate) fn count_on(&self) {
        self.earlier.store(self.done.load(Relaxed), Relaxed);
    }

    /// Counts runs of a slow model. From then on, the work done on its surrogate is not counted.
    pub(crate) fn count_runs(&self, done: u64, total: u64) {
        self.is_held.store(true, Relaxed);
        self.done.store(done, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Reports if a report is due, and fails once the listener has asked to stop.
    pub(crate) fn check(&self) -> Result<()> {
        if let Some((progress, owner, started)) = &self.listener {
            let now = started.elapsed().as_millis() as u64;
            if now >= self.reported_ms.load(Relaxed) + REPORT_EVERY_MS
                && thread::current().id() == *owner
                && !self.stopped.load(Relaxed)
            {
                self.reported_ms.store(now, Relaxed);
                if progress.0(self.done.load(Relaxed), self.total.load(Relaxed)).is_break() {
                    self.stopped.store(true, Relaxed);
                }
            }
        }
        if self.stopped.load(Relaxed) {
            return Err(Error::Interrupted);
        }
        Ok(())
    }
}
