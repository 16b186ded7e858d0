//! Seeded streams of random numbers.

mod seeding;
#[cfg(test)]
mod statistical_tests;
mod stream;
mod xoshiro;
mod ziggurat;

pub(crate) use seeding::{fresh_seed, scalar};
pub(crate) use stream::Stream;
