//! The cost policy: what each method may spend on a cheap limit state, and on a costly one.
//!
//! A noisy limit state spends as a costly one does. Its noise only lengthens the steps of
//! differences; see `noise.rs`.

use super::Problem;

/// A count that shrinks with the work of a point: of a formula, of a callback, and the least.
/// The first two are divided by the number of variables, taken as at least ten.
#[derive(Clone, Copy)]
pub(crate) struct Budget(u64, u64, u64);

impl Budget {
    const fn fixed(count: u64) -> Self {
        Self(0, 0, count)
    }

    pub(crate) fn of(self, problem: &Problem) -> u64 {
        let Self(formula, callback, least) = self;
        let is_formula = problem.margin().is_formula();
        let work = if is_formula { formula } else { callback };
        (work / problem.active().len().max(10) as u64).max(least)
    }
}

macro_rules! decisions {
    ($($(#[$reason:meta])+ $name:ident: $kind:ty = $cheap:expr, $costly:expr;)*) => {
        /// Each decision that depends on the [`Cost`](super::Cost) of the limit state.
        pub(crate) struct Policy {
            $($(#[$reason])+ pub(crate) $name: $kind,)*
        }

        impl Problem {
            pub(crate) fn policy(&self) -> &'static Policy {
                static CHEAP: Policy = Policy { $($name: $cheap,)* };
                static COSTLY: Policy = Policy { $($name: $costly,)* };
                if self.is_costly() { &COSTLY } else { &CHEAP }
            }
        }
    };
}

// Each line gives the value for a cheap limit state, then that for a costly one.
decisions! {
    /// Differences to both sides cancel the error of first order, at twice the evaluations.
    central_differences: bool = true, false;
    /// Where a search by differences ends. A forward difference resolves no less.
    search_tolerance: f64 = 1e-7, 1e-5;
    /// A search that has not converged by then seldom does.
    most_iterations: usize = 200, 50;
    /// Steps near the origin. A function of floats may raise at absurd values, not give NaN.
    longest_step: f64 = 6.0, 3.0;
    /// Whether other searches and starts check the first. Each costs as much again.
    cross_checks: bool = true, false;
    /// The most variables for the saddle check, which takes n(n + 3)/2 evaluations.
    saddle_check_limit: usize = usize::MAX, 12;
    /// The most variables for the 2n axis probes, which take n² time: with all searches, with one.
    axis_probe_limits: (usize, usize) = (1000, 32), (24, 24);
    /// Probes in random directions, for regions that lie off the axes.
    scattered_probes: usize = 20, 0;
    /// Those made before the margin is taken to have one sign everywhere.
    last_probes: usize = 500, 32;
    /// The radii probed while no design point is known. Beyond 37 a probability underflows.
    probe_radii: &'static [f64] =
        &[0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.5, 8.0, 11.0, 16.0, 24.0, 37.0], &[2.0, 4.0, 7.0];
    /// The spheres probed around a design point, as a factor of its distance and an addition.
    /// Only a hit inside disproves it; one outside shows a rival.
    probe_spheres: &'static [(f64, f64)] = &[(1.0, 1.0), (0.99, 0.0), (0.6, 0.0)], &[(0.99, 0.0)];
    /// The hits on one sphere that are followed up. Each takes a search.
    most_followed_hits: usize = 12, 2;
    /// Bisections that bring such a hit to the surface. The search does the rest.
    hit_halvings: usize = 12, 4;
    /// Searches that start with an absent load present, since no gradient leads there.
    most_load_starts: usize = 200, 12;
    /// The branches of a formula that get a search of their own.
    most_cases: usize = usize::MAX, 8;
    /// The most variables for SORM, whose curvatures take n² values and n³ time.
    sorm_limit: usize = 1000, 100;

    /// The size of a plain sample with no target: a cov of 10% at a pf of 1e-4, or of 1e-3.
    default_samples: u64 = 1_000_000, 100_000;
    /// A run to a target needs an end even where nothing ever fails.
    most_samples: Budget = Budget(10_000_000_000, 1_000_000_000, 0), Budget::fixed(10_000_000);
    /// A plain side sample, to meet undefined points in the bulk that a sampler passes by.
    side_samples: u64 = 4096, 0;
    /// Its size where the answer rests on it: nothing or all failed, or points are discarded.
    decisive_side_samples: u64 = 250_000, 2000;
    /// Points in a stratified replicate. Small ones let a run stop soon after its target.
    replicate_points: u64 = 8192, 256;
    /// The default target of subset, line and directional sampling. The work grows as 1/cov².
    rare_event_cov: f64 = 0.02, 0.05;
    /// The default end of subset simulation: a few seconds of a formula.
    subset_samples: Budget = Budget(1_000_000_000, 250_000_000, 300_000), Budget::fixed(300_000);
    /// Markov chains side by side: many make large blocks, few let a run stop early.
    most_chains: usize = 512, 64;
    /// Each level keeps a fifth, so these reach a pf of 1e-84, or of 1e-21.
    most_levels: usize = 120, 30;
    /// The default end of line and directional sampling: a few seconds of a formula.
    most_lines: Budget = Budget(20_000_000, 5_000_000, 5000), Budget::fixed(5000);
    /// Lines in a replicate. Few let a run stop soon after its target.
    replicate_lines: u64 = 256, 8;
    /// Whether subset runs sharpen the pilot that checks the lines. They may cost more than those.
    refines_pilot: bool = true, false;
    /// The share of pf left beyond a line's ends, its grid's spacing, and the bisections of a root.
    /// Random checks remove the bias of a coarse grid, so it only adds scatter.
    line_scan: (f64, f64, usize) = (1e-6, 0.6, 14), (1e-4, 1.5, 8);

    /// The evaluations of importance sampling and `analyze`: about a minute of a cheap margin.
    analysis_budget: Budget = Budget(5_000_000_000, 2_000_000_000, 2_000_000), Budget::fixed(2_000_000);
    /// The plain pilot, large enough to show a pf at which plain sampling would do.
    pilot_samples: usize = 2048, 256;
    /// Points on each ray. A region thinner than their spacing is left to the samples.
    ray_steps: usize = 32, 8;
    /// Each widened sample, among few variables and among many, where chance finds less.
    widened_samples: (usize, usize) = (8192, 4096), (1024, 1024);
    /// The sample that looks for small islands, which only a large one hits.
    most_island_samples: usize = 1 << 20, 4096;
    /// A batch of the final sample, if less than a block, so that it stops soon after its target.
    weighted_batch: Option<u64> = None, Some(250);
    /// A variance of weights from fewer samples is no ground to stop on.
    fewest_weighted_samples: u64 = 12_000, 1000;
    /// `analyze` samples plainly if this many points give a cov of 1%. Importance sampling and its
    /// preparation would take as long.
    plain_samples: f64 = 250_000.0, 40_000.0;
}
