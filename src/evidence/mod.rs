//! Evidence about a structure: its likelihood, and the variables given it.
