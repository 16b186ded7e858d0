//! The inputs in which some part of a formula turns, from rising to falling or back.
//!
//! An island of failure is bounded on both sides, so somewhere in the formula a term turns in each
//! input that bounds it: a square, an `abs`, a pole, a difference of two ramps. That term turns
//! in plain view even where it has no effect on the margin, under an exponential that has faded
//! or in a branch that is not taken. So the slopes of all terms are followed, not just the last.

use super::bounds::Range;
use super::operator::Operator::*;
use super::tape::Tape;

/// The signs that a quantity has shown.
#[derive(Clone, Copy, Default)]
struct Signs {
    has_risen: bool,
    has_fallen: bool,
}

impl Signs {
    fn note(&mut self, range: Range) {
        self.has_risen |= range.high > 0.0;
        self.has_fallen |= range.low < 0.0;
    }

    fn are_mixed(self) -> bool {
        self.has_risen && self.has_fallen
    }
}

impl Tape {
    /// In how many inputs a term turns between some points, or may. Input `k` of those in use is
    /// `x[k * count + i]` at point `i`.
    pub(crate) fn turning_inputs(&self, parameters: &[f64], x: &[f64], count: usize) -> usize {
        let (inputs, slots) = (self.inputs().len(), self.slot_count());
        // Steps and tables can turn between any two points.
        let has_table = (self.steps.iter()).any(|step| matches!(step.operator, Interp(_)));
        if has_table || !self.is_continuous() {
            return inputs;
        }
        let mut values = vec![0.0; slots];
        let mut slopes = vec![Range::default(); slots * inputs];
        (0..inputs).for_each(|k| slopes[k * inputs + k] = Range::point(1.0));
        let mut seen = vec![Signs::default(); slots * inputs];
        let mut divisors = vec![Signs::default(); slots];
        for point in 0..count {
            (0..inputs).for_each(|k| values[k] = x[k * count + point]);
            self.run(parameters, &mut values);
            for slot in self.first_varying..slots {
                let step = self.steps[slot - self.first_step];
                let [a, b, _] = step.slots();
                let [by_a, by_b, _] = step.operator.slopes(values[a], values[b], values[slot]);
                let divisor = match step.operator {
                    Divide => values[b],
                    Power if values[b] < 0.0 => values[a],
                    Tan => values[a].cos(),
                    Atan2 => values[a],
                    _ => 0.0,
                };
                divisors[slot].note(Range::point(divisor));
                // Past a pole the slope has its old sign again, and a faded one has none.
                let has_faded = step.operator.arity() == 1 && by_a == 0.0 && values[a] != 0.0;
                let is_unseen = has_faded || divisors[slot].are_mixed();
                let by_b = if step.operator.arity() == 2 && self.varies(b) {
                    by_b
                } else {
                    0.0
                };
                let by_a = if self.varies(a) { by_a } else { 0.0 };
                for k in 0..inputs {
                    let (of_a, of_b) = (slopes[a * inputs + k], slopes[b * inputs + k]);
                    let slope = match step.operator {
                        _ if is_unseen => of_a.join(of_b).join(of_a.join(of_b).times(-1.0)),
                        Min | Max => of_a.join(of_b),
                        _ => of_a.times(by_a) + of_b.times(by_b),
                    };
                    slopes[slot * inputs + k] = slope;
                    seen[slot * inputs + k].note(slope);
                }
            }
        }
        let turns = |&k: &usize| (k..seen.len()).step_by(inputs).any(|i| seen[i].are_mixed());
        (0..inputs).filter(turns).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Graph, Names};
    use crate::random::{Stream, sample::stretch};

    #[test]
    fn hidden_turns_are_seen() -> crate::Result<()> {
        for (text, expected) in [
            ("9 - exp(x)*sqrt(y + 20)/(30 - z) + min(x, 1)*-0.1", 0),
            ("(x + 20)*(90 - x) - y - z", 0),
            // A cube is compiled as a square times its base.
            ("9 - x - y**3 - z", 1),
            ("5 - z - 9*exp(-900*((x - 3)**2 + (y + 3)**2))", 2),
            ("(5 - z)/(1 + max(0, 0.01 - abs(x + y - 4)))", 2),
            ("5 - z - y - 0.001/(x - 3)", 1),
            ("5 - z - y - 0.001*(x - 3)**-1", 1),
            ("5 - z - y - 1e-9*tan(x/2)", 1),
            ("5 - z - y + tanh(1e6*(x - 3.001)) - tanh(1e6*(x - 3))", 1),
            (
                "5 - z - y + min(max(x, 3.001), 3.002) - min(max(x, 3), 3.001)",
                1,
            ),
            ("5 - z - y - where(x > 3, 1, 0)", 3),
        ] {
            let (mut graph, mut names) = (Graph::new(), Names::new());
            for (i, name) in ["x", "y", "z"].into_iter().enumerate() {
                names.insert(name, graph.input(i))?;
            }
            let node = graph.parse(text, &names)?;
            let mut x = vec![0.0; 3 * 256];
            Stream::new(1, [0; 3]).normals(&mut x);
            stretch(&mut x, 2.0, 0.0);
            let turning = Tape::compile(&graph, &[node]).turning_inputs(&[], &x, 256);
            assert_eq!(turning, expected, "{text}");
        }
        Ok(())
    }
}
