//! The probability of failure year by year.
