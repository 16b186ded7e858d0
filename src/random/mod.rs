//! Seeded streams of random numbers.

mod seeding;
#[cfg(test)]
mod statistical_tests;
mod stream;
mod xoshiro;
mod ziggurat;

pub(crate) use seeding::fresh_seed;
#[cfg(test)]
pub(crate) use seeding::scalar;
pub(crate) use stream::Stream;
