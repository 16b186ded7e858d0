//! The population of subset simulation, and how it passes from one level to the next.
//!
//! A level has two parts. The narrow one is the usual subset: the standard normal density where
//! the margin is below a threshold. The wide one is a normal density of larger spread where the
//! limit state fails, so it knows only the sign. Thresholds fall to 0 and spreads to 1, and both
//! parts end as the failure domain. A point found by either part counts for both, so a region that
//! the margin's values lead away from is still reached.
//!
//! The passage is that of waste-free sequential Monte Carlo (Dau and Chopin, 2022), with
//! Crank-Nicolson proposals. For levels fixed beforehand it is unbiased.

use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::tuning::{ACCEPTANCE, CHAIN};
use crate::error::Result;
use crate::model::{Evaluator, is_undefined};
use crate::random::{Stream, scalar};

pub(super) const NARROW: usize = 0;
pub(super) const WIDE: usize = 1;

/// A multiple of a centred normal density, cut off where the score exceeds a threshold.
#[derive(Clone, Copy, Debug)]
pub(super) struct Part {
    pub(super) threshold: f64,
    pub(super) spread: f64,
    /// Minus infinity if the part is not in use.
    pub(super) log_factor: f64,
    /// The proposals' deviation, in spreads.
    pub(super) step: f64,
}

impl Part {
    pub(super) fn is_used(&self) -> bool {
        self.log_factor > f64::NEG_INFINITY
    }

    /// The logarithm of the density over the standard normal one.
    fn log_density(&self, dimension: usize) -> impl Fn(&Member) -> f64 + use<> {
        let offset = self.log_factor - dimension as f64 * self.spread.ln();
        let (rate, threshold) = (0.5 - 0.5 / self.spread.powi(2), self.threshold);
        move |member| {
            if member.score <= threshold {
                offset + rate * member.square
            } else {
                f64::NEG_INFINITY
            }
        }
    }
}

pub(super) type Level = [Part; 2];

/// What is known of one point.
#[derive(Clone, Copy, Default)]
pub(super) struct Member {
    /// 0 for a failure, infinity for another point without a margin, or else the margin.
    pub(super) score: f64,
    /// The squared distance from the origin.
    pub(super) square: f64,
    /// The part that it was drawn from.
    pub(super) part: usize,
    pub(super) is_undefined: bool,
}

/// Points that follow a level's density.
pub(super) struct Population<'a> {
    pub(super) evaluator: Evaluator<'a>,
    pub(super) members: Vec<Member>,
    /// The logarithm of the level's estimated integral.
    pub(super) log_mass: f64,
    level: Level,
    /// A block of points for each step of the chains.
    blocks: Vec<Vec<f64>>,
    stream: Stream,
    picks: Xoshiro256PlusPlus,
}

impl<'a> Population<'a> {
    /// An independent sample of a level with no thresholds, whose factors add up to 1.
    pub(super) fn draw(
        evaluator: Evaluator<'a>,
        level: Level,
        chains: usize,
        seed: u64,
        path: [u64; 3],
    ) -> Result<Self> {
        let mut population = Self {
            evaluator,
            members: Vec::new(),
            log_mass: 0.0,
            level,
            blocks: Vec::new(),
            stream: Stream::new(seed, path),
            picks: scalar(seed, path),
        };
        let wide_share = level[WIDE].log_factor.exp();
        for _ in 0..CHAIN {
            let parts: Vec<usize> = (0..chains)
                .map(|_| usize::from(population.picks.random::<f64>() < wide_share))
                .collect();
            let mut block = vec![0.0; chains * population.evaluator.dimension()];
            population.stream.normals(&mut block);
            for row in block.chunks_exact_mut(chains) {
                for (u, &part) in row.iter_mut().zip(&parts) {
                    *u *= level[part].spread;
                }
            }
            let members = population.evaluate(&block, &parts)?;
            population.members.extend(members);
            population.blocks.push(block);
        }
        Ok(population)
    }

    fn evaluate(&mut self, block: &[f64], parts: &[usize]) -> Result<Vec<Member>> {
        let (mut margins, mut squares) = (vec![0.0; parts.len()], vec![0.0; parts.len()]);
        self.evaluator.values(block, &mut margins)?;
        for row in block.chunks_exact(parts.len()) {
            squares
                .iter_mut()
                .zip(row)
                .for_each(|(sum, u)| *sum += u * u);
        }
        let policy = self.evaluator.problem.undefined();
        let member = |i: usize| Member {
            score: match margins[i] {
                g if policy.fails(g) => 0.0,
                g if g.is_nan() => f64::INFINITY,
                g => g,
            },
            square: squares[i],
            part: parts[i],
            is_undefined: is_undefined(margins[i]),
        };
        Ok((0..parts.len()).map(member).collect())
    }

    pub(super) fn point(&self, member: usize) -> Vec<f64> {
        let chains = self.members.len() / CHAIN;
        let block = &self.blocks[member / chains];
        block[member % chains..]
            .iter()
            .step_by(chains)
            .copied()
            .collect()
    }

    /// For each member, the densities of the parts of `next` over that of the present level.
    pub(super) fn weights(&self, next: &Level) -> Vec<[f64; 2]> {
        let dimension = self.evaluator.dimension();
        let [narrow, wide] = self.level.map(|part| part.log_density(dimension));
        let next = next.map(|part| part.log_density(dimension));
        let weigh = |member: &Member| {
            let (a, b) = (narrow(member), wide(member));
            let (top, gap) = (a.max(b), (a - b).abs());
            let total = if gap.is_finite() {
                1.0 + (-gap).exp()
            } else {
                1.0
            };
            next.each_ref().map(|density| match density(member) {
                f64::NEG_INFINITY => 0.0,
                log => (log - top).exp() / total,
            })
        };
        self.members.iter().map(weigh).collect()
    }

    /// Moves on to `next`, and tunes its steps if asked to. False if no member lies in it.
    pub(super) fn advance(&mut self, next: &mut Level, tunes: bool) -> Result<bool> {
        let weights = self.weights(next);
        let total: f64 = weights.as_flattened().iter().sum();
        if total == 0.0 {
            return Ok(false);
        }
        self.log_mass += (total / weights.len() as f64).ln();
        self.reseed(&weights, total);
        for step in 1..CHAIN {
            let rates = self.extend_chains(next, step)?;
            for (part, rate) in next.iter_mut().zip(rates) {
                if tunes && !rate.is_nan() {
                    part.step = (part.step * (rate - ACCEPTANCE).exp()).min(1.0);
                }
            }
        }
        self.level = *next;
        Ok(true)
    }

    /// Picks the chains' seeds, each with its part, by systematic resampling.
    fn reseed(&mut self, weights: &[[f64; 2]], total: f64) {
        let chains = weights.len() / CHAIN;
        let spacing = total / chains as f64;
        let mut ahead = spacing * self.picks.random::<f64>();
        let mut seeds = Vec::with_capacity(chains);
        for part in [NARROW, WIDE] {
            for (member, weight) in weights.iter().enumerate() {
                ahead -= weight[part];
                while ahead < 0.0 {
                    seeds.push((member, part));
                    ahead += spacing;
                }
            }
        }
        // Rounding may give one seed too few or too many.
        seeds.resize(chains, seeds[0]);
        let mut block = Vec::with_capacity(self.blocks[0].len());
        let places: Vec<_> = seeds
            .iter()
            .map(|&(i, _)| (i / chains, i % chains))
            .collect();
        for row in (0..self.blocks[0].len()).step_by(chains) {
            block.extend(
                places
                    .iter()
                    .map(|&(step, chain)| self.blocks[step][row + chain]),
            );
        }
        self.blocks[0] = block;
        self.members = (seeds.iter())
            .map(|&(i, part)| Member {
                part,
                ..self.members[i]
            })
            .collect();
    }

    /// Adds a state to every chain. Returns each part's share of accepted proposals.
    fn extend_chains(&mut self, level: &Level, step: usize) -> Result<[f64; 2]> {
        let chains = self.members.len() / step;
        let last = (step - 1) * chains;
        let parts: Vec<usize> = self.members[last..]
            .iter()
            .map(|member| member.part)
            .collect();
        // Steps of mixed lengths serve regions of different sizes.
        let moves: Vec<(f64, f64)> = (parts.iter())
            .map(|&part| {
                let length = (level[part].step * (0.5 + self.picks.random::<f64>())).min(1.0);
                ((1.0 - length * length).sqrt(), length * level[part].spread)
            })
            .collect();
        let mut block = std::mem::take(&mut self.blocks[step]);
        self.stream.normals(&mut block);
        let rows = self.blocks[step - 1].chunks_exact(chains);
        for (new, old) in block.chunks_exact_mut(chains).zip(rows) {
            for ((new, old), (kept, noise)) in new.iter_mut().zip(old).zip(&moves) {
                *new = kept * old + noise * *new;
            }
        }
        let (mut rejected, mut counts) = (Vec::new(), [[0.0; 2]; 2]);
        for (chain, proposal) in self.evaluate(&block, &parts)?.into_iter().enumerate() {
            let is_accepted = proposal.score <= level[proposal.part].threshold;
            counts[proposal.part][usize::from(is_accepted)] += 1.0;
            if is_accepted {
                self.members.push(proposal);
            } else {
                self.members.push(self.members[last + chain]);
                rejected.push(chain);
            }
        }
        let rows = self.blocks[step - 1].chunks_exact(chains);
        for (new, old) in block.chunks_exact_mut(chains).zip(rows) {
            rejected.iter().for_each(|&chain| new[chain] = old[chain]);
        }
        self.blocks[step] = block;
        Ok(counts.map(|[rejected, accepted]| accepted / (accepted + rejected)))
    }
}
