//! Probability distributions of single variables.
