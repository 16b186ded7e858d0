//! The planes, the products and the defensive densities in one, with the shares that make the
//! weights of known failures most even.

use super::super::proposal::Density;
use super::super::tuning::STANDARD;
use super::descent::Descent;
use super::planes::{Edges, Plane, Profile, deepen};
use super::product::Product;
use super::tuning::{HEAVIEST, SETBACKS, SHARPNESSES};
use crate::random::{Sample, Stream};

/// Every part keeps this share, for the failures that the descent did not meet.
const LEAST_SHARE: f64 = 0.05;
/// The companion of the fitted profile is about as wide as a shifted density.
const LOOSE: f64 = 0.6;

#[derive(Clone, Default)]
pub(super) struct Blend {
    dimension: usize,
    planes: Vec<Plane>,
    edges: Vec<Edges>,
    pub(super) products: Vec<Product>,
    /// Of the edges and then the products. The standard density has the rest, and bounds the weights.
    shares: Vec<f64>,
    /// Each part's density over the standard one at the descent's failures, times its `pf`.
    seen: Vec<Vec<f64>>,
}

impl Blend {
    /// The planes with the profile that suits the failures best, and with looser ones.
    pub(super) fn new(planes: &[Plane], descent: &Descent) -> Self {
        let failures = &descent.failures;
        let mut blend = Self {
            dimension: failures.axes().count(),
            planes: planes.to_vec(),
            ..Self::default()
        };
        if planes.is_empty() {
            return blend;
        }
        let mut depths = vec![f64::MIN; failures.count];
        deepen(planes, failures, &mut depths);
        let median = *depths
            .select_nth_unstable_by(failures.count / 2, f64::total_cmp)
            .1;
        let edges = |offset, sharpness| Edges::new(planes, Profile { offset, sharpness });
        let mut tried: Vec<Edges> = (SHARPNESSES.iter())
            .flat_map(|&sharpness| SETBACKS.map(|setback| edges(median - setback, sharpness)))
            .collect();
        let ratios = Edges::ratios(&tried, planes, failures);
        let loose = ratios.len() - SETBACKS.len() + 1;
        let cost = |own: &[f64]| -> f64 {
            let weight =
                |(own, loose): (&f64, &f64)| 1.0 / (descent.pf * (0.8 * own + 0.2 * loose));
            (own.iter()
                .zip(&ratios[loose])
                .map(|pair| weight(pair).min(HEAVIEST)))
            .sum()
        };
        let costs: Vec<f64> = ratios.iter().map(|own| cost(own)).collect();
        let best = (0..costs.len()).min_by(|&i, &j| costs[i].total_cmp(&costs[j]));
        blend.edges = vec![
            tried[loose].clone(),
            tried.swap_remove(best.unwrap_or(loose)),
        ];
        // A region that the descent missed need not be curved like those that it met.
        if median.abs() > 0.8 {
            blend.edges.push(edges(0.0, LOOSE));
        }
        blend.seen = in_units(Edges::ratios(&blend.edges, planes, failures), descent.pf);
        blend.balance();
        blend
    }

    /// Replaces the products.
    pub(super) fn with(&self, products: Vec<Product>, descent: &Descent) -> Self {
        let mut blend = Self {
            products,
            ..self.clone()
        };
        let ratios = (blend.products.iter()).map(|product| product.ratios(&descent.failures));
        blend.seen.truncate(blend.edges.len());
        blend.seen.extend(in_units(ratios.collect(), descent.pf));
        blend.balance();
        blend
    }

    /// Lowers the mean weight, which is convex in the shares, by multiplicative steps.
    fn balance(&mut self) {
        let parts = self.seen.len() as f64;
        let free = 1.0 - STANDARD - parts * LEAST_SHARE;
        let mut own = vec![1.0; self.seen.len()];
        for _ in 0..30 {
            let total: f64 = own.iter().sum();
            self.shares = own
                .iter()
                .map(|own| LEAST_SHARE + free * own / total)
                .collect();
            let weights = self.known_weights();
            for (own, seen) in own.iter_mut().zip(&self.seen) {
                let gain = |(ratio, weight): (&f64, &f64)| ratio * weight.min(HEAVIEST).powi(2);
                *own *= (seen.iter().zip(&weights).map(gain).sum::<f64>() + 1e-9).sqrt() / total;
            }
        }
        // The loose profile is the defence against a surface that is rougher than it seemed.
        if self.products.is_empty() && self.shares[0] < 0.2 {
            let largest = usize::from(self.shares.get(2) > self.shares.get(1)) + 1;
            self.shares[largest] -= 0.2 - self.shares[0];
            self.shares[0] = 0.2;
        }
    }

    /// The weights of the descent's failures in units of its `pf`, without the standard part.
    pub(super) fn known_weights(&self) -> Vec<f64> {
        self.mixed(&self.seen, 1e-300)
            .into_iter()
            .map(f64::recip)
            .collect()
    }

    fn mixed(&self, ratios: &[Vec<f64>], least: f64) -> Vec<f64> {
        let mut sums = vec![least; ratios.first().map_or(0, Vec::len)];
        for (share, ratios) in self.shares.iter().zip(ratios) {
            (sums.iter_mut().zip(ratios)).for_each(|(sum, ratio)| *sum += share * ratio);
        }
        sums
    }

    /// Whether the products draw more than the planes do.
    pub(super) fn is_mostly_products(&self) -> bool {
        self.shares[self.edges.len()..].iter().sum::<f64>() > 0.5
    }
}

fn in_units(mut ratios: Vec<Vec<f64>>, pf: f64) -> Vec<Vec<f64>> {
    ratios.iter_mut().flatten().for_each(|ratio| *ratio *= pf);
    ratios
}

impl Density for &Blend {
    /// Each part gets its share of the draws, rounded at random without bias.
    fn fill(&self, stream: &mut Stream, count: usize, sample: &mut Sample) {
        sample.resize(self.dimension, count);
        let mut reached = [0.0];
        stream.uniforms(&mut reached);
        stream.normals(&mut sample.u);
        let mut start = 0;
        for (part, share) in self.shares.iter().enumerate() {
            reached[0] += share * count as f64;
            let end = (reached[0] as usize).min(count);
            match part.checked_sub(self.edges.len()) {
                None => self.edges[part].shape(&self.planes, stream, sample, start..end),
                Some(number) => self.products[number].draw(stream, sample, start..end),
            }
            start = end;
        }
    }

    fn logs(&self, sample: &Sample) -> Vec<f64> {
        let mut ratios = Edges::ratios(&self.edges, &self.planes, sample);
        ratios.extend(self.products.iter().map(|product| product.ratios(sample)));
        let mixed = self.mixed(&ratios, STANDARD);
        mixed.into_iter().map(|ratio| -ratio.ln()).collect()
    }
}
