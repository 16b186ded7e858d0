//! The formula language: text becomes a [`Graph`], and a graph becomes a [`Tape`] that gives
//! values and derivatives at one point, or values on a block of points.
//!
//! No pass recurses, so the size of a formula never depends on the size of the stack.

mod arrays;
mod block;
mod bounds;
mod brackets;
mod branches;
mod derivative;
mod diagnostic;
mod functions;
mod fuse;
mod graph;
mod kernels;
mod lexer;
mod lines;
mod names;
mod operator;
#[cfg(any(test, feature = "python"))]
mod outline;
mod parser;
mod pending;
mod point;
mod polygamma;
mod schedule;
mod switches;
mod table;
mod tape;
#[cfg(test)]
mod tests;
mod turns;

pub(crate) use block::{BLOCK, BlockScratch};
pub(crate) use bounds::{Bound, Range};
pub(crate) use branches::Shape;
pub(crate) use graph::{Graph, Node};
#[cfg(feature = "python")]
pub(crate) use lines::Line;
pub(crate) use names::Names;
#[cfg(any(test, feature = "python"))]
pub(crate) use outline::Outline;
pub(crate) use point::PointScratch;
pub(crate) use tape::Tape;
