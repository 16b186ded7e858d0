//! The values inside a problem: its variables, named lines, outputs and margins.
