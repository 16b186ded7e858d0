//! Runs numbered batches of work on several threads, and merges their results in order.
//!
//! A batch's result depends on its number alone, and the decision to stop is taken during the
//! ordered merge. So the outcome does not depend on the number of threads.
//!
//! Threads last for one call. There is no pool to share between callers or to lose in a fork.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::monitor::Monitor;

/// Work that is done sooner than this is not worth starting threads for.
const ALONE: Duration = Duration::from_micros(150);
const NAP: Duration = Duration::from_millis(20);
/// How many batches each thread may run ahead of the merge. This bounds the memory.
const LEAD: u64 = 8;

/// All the cores, unless `threads` says otherwise.
pub(crate) fn thread_count(threads: Option<usize>) -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    threads.unwrap_or_else(|| {
        *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from))
    })
}

/// Does `batches` until `merge` breaks. Each thread gets a worker of its own from `new_worker`.
pub(crate) fn run<T: Send, Worker: FnMut(u64) -> Result<T>>(
    batches: Range<u64>,
    threads: usize,
    monitor: &Monitor,
    new_worker: impl Fn() -> Worker + Sync,
    merge: impl FnMut(T) -> ControlFlow<()> + Send,
) -> Result<()> {
    let Range { start, end } = batches;
    let state = State {
        next: start,
        merged: start,
        end,
        busy: 0,
        waiting: BTreeMap::new(),
        error: None,
        merge,
    };
    let queue = Queue {
        state: Mutex::new(state),
        moved: Condvar::new(),
        lead: LEAD * threads as u64,
        monitor,
    };
    let mut worker = new_worker();
    let started = Instant::now();
    queue.work(&mut worker, || threads > 1 && started.elapsed() > ALONE);
    let left = queue.lock().left();
    if left > 0 {
        thread::scope(|scope| {
            for _ in 1..left.min(threads as u64) {
                // If the system has no more threads to give, the others do the work.
                let spawned = thread::Builder::new()
                    .spawn_scoped(scope, || queue.work(&mut new_worker(), || false));
                if spawned.is_err() {
                    break;
                }
            }
            queue.work(&mut worker, || false);
            drop(queue.wait_while(|state| state.busy > 0));
        });
    }
    queue.lock().error.take().map_or(Ok(()), Err)
}

struct State<T, Merge> {
    next: u64,
    merged: u64,
    end: u64,
    /// How many batches are being worked on.
    busy: usize,
    waiting: BTreeMap<u64, Result<T>>,
    error: Option<Error>,
    merge: Merge,
}

impl<T, Merge> State<T, Merge> {
    fn left(&self) -> u64 {
        self.end.saturating_sub(self.next)
    }
}

struct Queue<'a, T, Merge> {
    state: Mutex<State<T, Merge>>,
    moved: Condvar,
    lead: u64,
    monitor: &'a Monitor,
}

impl<T, Merge> Queue<'_, T, Merge> {
    fn lock(&self) -> MutexGuard<'_, State<T, Merge>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T, Merge: FnMut(T) -> ControlFlow<()>> Queue<'_, T, Merge> {
    fn work(&self, worker: &mut impl FnMut(u64) -> Result<T>, pause: impl Fn() -> bool) {
        let _guard = StopOnPanic(self);
        while !pause() {
            let Some(batch) = self.take() else { return };
            let result = self.monitor.check().and_then(|()| worker(batch));
            self.deliver(batch, result);
        }
    }

    /// While the caller's thread waits it must still report, or Ctrl-C would wait too.
    fn wait_while(
        &self,
        waits: impl Fn(&State<T, Merge>) -> bool,
    ) -> MutexGuard<'_, State<T, Merge>> {
        loop {
            let waited = self
                .moved
                .wait_timeout_while(self.lock(), NAP, |state| waits(state));
            let (state, outcome) = waited.unwrap_or_else(PoisonError::into_inner);
            if !outcome.timed_out() {
                return state;
            }
            drop(state);
            // The workers see the interruption themselves, and deliver it as their result.
            self.monitor.check().ok();
        }
    }

    fn take(&self) -> Option<u64> {
        let mut state =
            self.wait_while(|state| state.left() > 0 && state.next >= state.merged + self.lead);
        (state.left() > 0).then(|| {
            state.busy += 1;
            state.next += 1;
            state.next - 1
        })
    }

    fn deliver(&self, batch: u64, result: Result<T>) {
        let state = &mut *self.lock();
        let was_ahead = state.next >= state.merged + self.lead;
        state.busy -= 1;
        state.waiting.insert(batch, result);
        while state.merged < state.end {
            let Some(result) = state.waiting.remove(&state.merged) else {
                break;
            };
            state.merged += 1;
            match result.map(&mut state.merge) {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => state.end = 0,
                Err(error) => (state.end, state.error) = (0, Some(error)),
            }
        }
        if was_ahead || state.left() == 0 {
            self.moved.notify_all();
        }
    }
}

/// Releases the other threads if a caller's function panics, so that the panic can propagate.
struct StopOnPanic<'q, 'a, T, Merge>(&'q Queue<'a, T, Merge>);

impl<T, Merge> Drop for StopOnPanic<'_, '_, T, Merge> {
    fn drop(&mut self) {
        if thread::panicking() {
            let state = &mut *self.0.lock();
            (state.end, state.busy) = (0, state.busy.saturating_sub(1));
            self.0.moved.notify_all();
        }
    }
}

/// Which of so many samples belong to a batch. Batches start small, so that a slow model stops soon
/// after its target, and grow to a size at which their overhead is nothing.
pub(crate) struct Schedule(pub(crate) u64);

impl Schedule {
    const UNIT: u64 = 1024;
    /// The size grows by one unit after every so many batches, up to `LARGEST` units.
    const REPEATS: u64 = 4;
    const LARGEST: u64 = 16;

    fn first_sample(batch: u64) -> u64 {
        let step = (batch / Self::REPEATS).min(Self::LARGEST - 1);
        let units =
            Self::REPEATS * step * (step + 1) / 2 + (batch - step * Self::REPEATS) * (step + 1);
        units * Self::UNIT
    }

    pub(crate) fn size(&self, batch: u64) -> usize {
        (Self::first_sample(batch + 1).min(self.0) - Self::first_sample(batch)) as usize
    }

    pub(crate) fn batches(&self) -> u64 {
        let at_least = self.0 / (Self::UNIT * Self::LARGEST);
        (at_least..)
            .find(|&batch| Self::first_sample(batch) >= self.0)
            .unwrap_or(at_least)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_hold_every_sample_once() {
        for samples in [1, 1023, 1024, 1025, 4097, 500_000, 10_000_001] {
            let schedule = Schedule(samples);
            let sizes: Vec<usize> = (0..schedule.batches())
                .map(|batch| schedule.size(batch))
                .collect();
            assert_eq!(sizes.iter().sum::<usize>() as u64, samples);
            assert!(sizes.iter().all(|size| (1..=16_384).contains(size)));
        }
    }

    #[test]
    fn results_merge_in_order_and_errors_past_the_stop_are_dropped() -> Result<()> {
        for threads in [1, 2, 7] {
            let worker = |batch: u64| {
                thread::sleep(Duration::from_micros(batch * 7919 % 300));
                if batch > 150 {
                    Err(Error::Interrupted)
                } else {
                    Ok(batch)
                }
            };
            let mut merged = Vec::new();
            run(
                0..1000,
                threads,
                &Monitor::new(None),
                || worker,
                |batch| {
                    merged.push(batch);
                    if batch == 150 {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                },
            )?;
            assert_eq!(merged, (0..=150).collect::<Vec<_>>());
        }
        Ok(())
    }

    #[test]
    fn a_panic_in_one_batch_reaches_the_caller() {
        let worker = |batch: u64| {
            thread::sleep(Duration::from_micros(100));
            assert!(batch != 20);
            Ok(())
        };
        let call = || {
            run(
                0..1000,
                3,
                &Monitor::new(None),
                || worker,
                ControlFlow::Continue,
            )
        };
        assert!(std::panic::catch_unwind(call).is_err());
    }
}
