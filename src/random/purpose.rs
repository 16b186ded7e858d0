//! What each stream is drawn for, so that no two uses of one seed share their numbers.

/// Marks a number that is taken twice. That is harmless under a seed that is fixed in the code.
const AGAIN: isize = 1 << 8;

/// The first step of a stream's path. Changing a number changes what a seed gives.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    /// The one use of a seed that is fixed in the code: starts, lattice shifts, pivots.
    Fixed = 0,
    Probes = AGAIN + 1,
    PlaneCheck = AGAIN + 2,
    MonteCarlo = 1,
    SideSample = 2,
    ValidShare = 3,
    SampleCheck = 4,
    RarerOutcome = 9,
    LatinHypercube = 10,
    Sobol = 11,
    SobolOrder = 12,
    SubsetSpread = 13,
    SubsetPilot = 14,
    SubsetRun = 15,
    Lines = 16,
    RegionSearch = 20,
    WeightedSample = 21,
    Islands = 22,
    ActiveLearning = 30,
    #[cfg(feature = "python")]
    Inside = 40,
    #[cfg(feature = "python")]
    GlobalDesign = 41,
    #[cfg(feature = "python")]
    Posterior = 50,
    #[cfg(feature = "python")]
    Update = 51,
    #[cfg(feature = "python")]
    LifetimePilot = 60,
    #[cfg(feature = "python")]
    Lifetime = 61,
}

impl Purpose {
    pub(crate) fn path(self, batch: u64, variable: u64) -> [u64; 3] {
        [(self as isize % AGAIN) as u64, batch, variable]
    }
}
