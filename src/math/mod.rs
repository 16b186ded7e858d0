//! Numerical building blocks that know nothing of reliability.

pub(crate) mod vector;
