//! Merges a tape's steps into tasks, each of which is one pass over a row of values.

use super::operator::Operator::{self, *};
use super::tape::{Step, Tape};

/// `sign * factor * (the product of up to two rows)`, all given by their slots.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) rows: [Option<usize>; 2],
    pub(super) factor: Option<usize>,
    pub(super) sign: f64,
}

/// How a row is filled.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// By the caller, with this input.
    Load(usize),
    /// With the sum of two terms, or with one.
    Sum(Term, Option<Term>),
    /// By an operator's vector kernel, if it has one.
    Apply(Operator, [usize; 3]),
    /// Point by point. A function of whole numbers, as in `8 - 2**floor(x)`, can hit zero with
    /// real probability, so it must not depend on a vector kernel's last digit.
    Exact(Operator, [usize; 3]),
}

impl Task {
    /// The slots of the rows that the task reads, each once.
    pub(super) fn rows(&self, tape: &Tape) -> impl Iterator<Item = usize> + use<> {
        let rows = match *self {
            Self::Load(_) => [None; 4],
            Self::Sum(first, second) => {
                let ([a, b], [c, d]) = (first.rows, second.map_or([None; 2], |term| term.rows));
                [a, b, c, d]
            }
            Self::Apply(_, operands) | Self::Exact(_, operands) => {
                let [a, b, c] = operands.map(|slot| tape.varies(slot).then_some(slot));
                [a, b, c, None]
            }
        };
        (0..rows.len())
            .filter_map(move |index| rows[index].filter(|_| !rows[..index].contains(&rows[index])))
    }
}

/// The task for each slot that varies. A step merged into another keeps a task that nobody reads.
pub(super) fn tasks(tape: &Tape) -> Vec<Option<Task>> {
    let mut uses = vec![0; tape.slot_count()];
    let operands = tape
        .steps
        .iter()
        .flat_map(|step| step.slots().into_iter().take(step.operator.arity()));
    for slot in operands.chain(tape.outputs.iter().copied()) {
        uses[slot] += 1;
    }
    let fuser = Fuser { tape, uses };
    let mut tasks: Vec<_> = tape
        .inputs()
        .iter()
        .map(|&input| Some(Task::Load(input)))
        .collect();
    tasks.resize(tape.first_varying, None);
    let mut stepwise: Vec<bool> = (0..tape.slot_count())
        .map(|slot| !tape.varies(slot))
        .collect();
    for slot in tape.first_varying..tape.slot_count() {
        let step = tape.steps[slot - tape.first_step];
        let [a, b, c] = step.slots();
        let of_steps = (stepwise[a] || step.operator == Select) && stepwise[b] && stepwise[c];
        stepwise[slot] = of_steps || step.operator.is_stepwise();
        tasks.push(Some(match step.operator {
            Add => Task::Sum(fuser.term(a, 1.0), Some(fuser.term(b, 1.0))),
            Subtract => Task::Sum(fuser.term(a, 1.0), Some(fuser.term(b, -1.0))),
            Multiply | Square | Negate => Task::Sum(fuser.product(step, 1.0), None),
            Power | Hypot | Cbrt | Exp | Expm1 | Log | Log1p | Log2 | Log10 | Sin | Cos | Tan
            | Atan | Sinh | Cosh | Tanh | Erf | Erfc | NormalCdf | NormalPpf
                if of_steps =>
            {
                Task::Exact(step.operator, [a, b, c])
            }
            operator => Task::Apply(operator, [a, b, c]),
        }));
    }
    tasks
}

struct Fuser<'a> {
    tape: &'a Tape,
    uses: Vec<u32>,
}

impl Fuser<'_> {
    /// The step behind a slot, if it is a varying product that is used only once.
    fn private_product(&self, slot: usize) -> Option<Step> {
        let is_private = slot >= self.tape.first_varying && self.uses[slot] == 1;
        let step = is_private.then(|| self.tape.steps[slot - self.tape.first_step])?;
        matches!(step.operator, Multiply | Square | Negate).then_some(step)
    }

    fn term(&self, slot: usize, sign: f64) -> Term {
        match self.private_product(slot) {
            Some(step) => self.product(step, sign),
            None if self.tape.varies(slot) => Term {
                rows: [Some(slot), None],
                factor: None,
                sign,
            },
            None => Term {
                rows: [None; 2],
                factor: Some(slot),
                sign,
            },
        }
    }

    fn product(&self, step: Step, sign: f64) -> Term {
        let [a, b, _] = step.slots();
        match (step.operator, self.tape.varies(a), self.tape.varies(b)) {
            (Negate, ..) => Term {
                rows: self.rows(a),
                factor: None,
                sign: -sign,
            },
            (_, true, true) => Term {
                rows: [Some(a), Some(b)],
                factor: None,
                sign,
            },
            (_, true, false) => Term {
                rows: self.rows(a),
                factor: Some(b),
                sign,
            },
            (_, false, _) => Term {
                rows: self.rows(b),
                factor: Some(a),
                sign,
            },
        }
    }

    /// A row as the product of two, if nothing else needs that product.
    fn rows(&self, slot: usize) -> [Option<usize>; 2] {
        match self
            .private_product(slot)
            .map(|step| (step.operator, step.slots()))
        {
            Some((Multiply | Square, [a, b, _])) if self.tape.varies(a) && self.tape.varies(b) => {
                [Some(a), Some(b)]
            }
            _ => [Some(slot), None],
        }
    }
}
