//! Leaving the interpreter and calling back into it, when it may be told to stop at any time.

use std::cell::{Cell, RefCell};
use std::sync::{Mutex, PoisonError};
use std::{mem, thread};

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

thread_local! {
    /// Whether Python called into this thread, so that there is a caller to raise to.
    static HAS_CALLER: Cell<bool> = const { Cell::new(false) };
    static HELD: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}
/// What was held on one of the crate's own threads.
static HELD_ELSEWHERE: Mutex<Option<PyErr>> = Mutex::new(None);

/// Keeps an exception from code that has no way to fail, for [`raise_held`].
pub(super) fn hold(error: PyErr) {
    if HAS_CALLER.get() {
        HELD.set(Some(error));
    } else {
        let _earlier = swap_elsewhere(Some(error));
    }
}

fn swap_elsewhere(error: Option<PyErr>) -> Option<PyErr> {
    let mut slot = (HELD_ELSEWHERE.lock()).unwrap_or_else(PoisonError::into_inner);
    mem::replace(&mut slot, error)
}

pub(super) fn is_holding() -> bool {
    HELD.with_borrow(Option::is_some)
}

pub(super) fn raise_held() -> PyResult<()> {
    (HELD.take().or_else(|| swap_elsewhere(None))).map_or(Ok(()), Err)
}

/// Does `work` without the GIL. Its value is void if an exception was held meanwhile.
pub(super) fn released<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let outer = HAS_CALLER.replace(true);
    let value = py.detach(work);
    HAS_CALLER.set(outer);
    raise_held().map(|()| value)
}

/// Calls Python code. Before 3.14, an exiting Python ends a daemon thread by unwinding its stack,
/// and our destructors would then run without the GIL. The thread sleeps instead, as in 3.14.
pub(super) fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: impl IntoPyObject<'py, Target = PyTuple>,
) -> PyResult<Bound<'py, PyAny>> {
    struct SleepIfUnwound;
    impl Drop for SleepIfUnwound {
        fn drop(&mut self) {
            if !thread::panicking() {
                loop {
                    thread::park();
                }
            }
        }
    }
    // Made first, so that the guard is the first thing to be dropped.
    let arguments = (arguments.into_bound_py_any(function.py())?).cast_into::<PyTuple>()?;
    let guard = SleepIfUnwound;
    let outcome = function.call1(&arguments);
    mem::forget(guard);
    outcome
}
