//! Each mode's part in the failure probability.

use super::margin::Surrogate;
use super::population::{Member, by_variable};
use crate::formula::BlockScratch;

/// A failure mode's part in the failures of its system.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModeShare {
    /// The mode's name.
    pub name: String,
    /// The fraction of the failures in which it fails and no mode before it does. They sum to 1.
    pub fraction: f64,
    /// The fraction in which it fails, whatever the others do.
    pub involvement: f64,
}

/// From the failing members of a population. Empty for a single mode.
pub(super) fn mode_shares(surrogate: &Surrogate, population: &[Member]) -> Vec<ModeShare> {
    let problem = &surrogate.problem;
    let failing: Vec<&Member> = population
        .iter()
        .filter(|member| member.verdict.fails != problem.is_mirrored())
        .collect();
    let (total, modes) = (
        failing.iter().map(|member| member.weight).sum::<f64>(),
        problem.mode_margins(),
    );
    if modes.len() < 2 || total == 0.0 {
        return Vec::new();
    }
    let blank = |(name, _): &(&str, _)| ModeShare {
        name: (*name).into(),
        fraction: 0.0,
        involvement: 0.0,
    };
    let mut shares: Vec<ModeShare> = modes.iter().map(blank).collect();
    for members in failing.chunks(1024) {
        let x = by_variable(members.iter().map(|member| &member.x));
        let points = problem.points(&x);
        let outputs = surrogate.outputs(&surrogate.predict(points), |_, _| 0.0);
        let (mut margins, mut is_taken) = (vec![0.0; members.len()], vec![false; members.len()]);
        for ((_, margin), share) in modes.iter().zip(&mut shares) {
            problem.combine(
                margin,
                points,
                &outputs,
                &mut BlockScratch::default(),
                &mut margins,
            );
            for (i, member) in members
                .iter()
                .enumerate()
                .filter(|&(i, _)| problem.undefined().fails(margins[i]))
            {
                share.involvement += member.weight / total;
                if !std::mem::replace(&mut is_taken[i], true) {
                    share.fraction += member.weight / total;
                }
            }
        }
    }
    shares
}
