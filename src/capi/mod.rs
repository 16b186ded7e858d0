//! The C interface: conversion only. `include/fractile.h` documents it.
//!
//! Every function here is unsafe for one reason: its pointers must be null, or valid as the header
//! describes. Rust's references and boxes in the signatures have the layout of such pointers.
#![allow(unsafe_code)]

mod analyses;
mod builder;
mod result;
mod slow;

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, Result, refuse};

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// A place for the caller's output, which need not hold a value yet.
type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// A C string from the caller.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Text(*const c_char);

impl Text {
    /// The text, which must be used before the call that brought it returns.
    fn read(&self, what: &str) -> Result<&str> {
        if self.0.is_null() {
            refuse!("{what} is NULL");
        }
        // SAFETY: a `Text` only comes from the caller, who must end it with a zero byte.
        let text = unsafe { CStr::from_ptr(self.0) };
        text.to_str()
            .map_err(|_| Error::Input(format!("{what} is not UTF-8")))
    }
}

/// The caller's own pointer, which is only handed back.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Data(*mut c_void);

// SAFETY: it is never read here. The header says which threads call back with it.
unsafe impl Send for Data {}
// SAFETY: as above.
unsafe impl Sync for Data {}

fn required<T>(pointer: Option<T>, what: &str) -> Result<T> {
    pointer.ok_or_else(|| Error::Input(format!("{what} is NULL")))
}

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// Runs `call`, and turns its error or panic into a status and this thread's message.
fn status(call: impl FnOnce() -> Result<()>) -> c_int {
    let (code, message) = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => return 0,
        Ok(Err(error)) => {
            let code = match error {
                Error::Input(_) => 1,
                Error::Convergence(_) => 2,
                Error::Callback(_) => 3,
                Error::Interrupted => 4,
            };
            (code, error.to_string())
        }
        Err(_) => (5, "internal error in fractile; please report it".into()),
    };
    // This fails only while the thread is ending, when nobody can ask for the message.
    LAST_ERROR
        .try_with(|last| last.replace(c_string(&message)))
        .ok();
    code
}

/// Sets `out` to the object made, or to null.
fn create<T>(out: Out<Option<Box<T>>>, make: impl FnOnce() -> Result<T>) -> c_int {
    status(|| {
        let out = required(out, "the place for the new object")?.write(None);
        *out = Some(Box::new(make()?));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn fractile_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn fractile_last_error() -> *const c_char {
    LAST_ERROR
        .try_with(|last| last.borrow().as_ptr())
        .unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(status(|| panic!("on purpose")), 5);
        assert!(
            Text(fractile_last_error())
                .read("it")
                .is_ok_and(|text| text.contains("internal"))
        );
    }
}
