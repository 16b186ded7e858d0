//! Runs a tape on a block of points.

use super::fuse::{Task, Term};
use super::kernels::{self, Operand, Product};
use super::operator::Operator::Interp;
use super::schedule::Instruction;
use super::tape::Tape;

/// The most points in a block. A dozen rows of this length fit the first-level cache.
pub(crate) const BLOCK: usize = 256;

#[derive(Clone, Debug)]
#[repr(align(64))]
struct Register([f64; BLOCK]);

/// Working memory for blocks. It serves any tape.
#[derive(Clone, Debug, Default)]
pub(crate) struct BlockScratch {
    registers: Vec<Register>,
    /// The slots that are the same for all points.
    scalars: Vec<f64>,
}

impl Tape {
    /// Evaluates `len` points, at most [`BLOCK`].
    ///
    /// `load(input, row)` is called once for each input in use, just before it is needed, and
    /// `store(output, row)` once for each output. The order of the calls is fixed for a tape.
    pub(crate) fn run_block(
        &self,
        len: usize,
        parameters: &[f64],
        scratch: &mut BlockScratch,
        load: &mut dyn FnMut(usize, &mut [f64]),
        store: &mut dyn FnMut(usize, &[f64]),
    ) {
        let program = self.program();
        let BlockScratch { registers, scalars } = scratch;
        if registers.len() <= program.register_count {
            registers.resize(program.register_count + 1, Register([0.0; BLOCK]));
        }
        scalars.resize(self.first_varying, 0.0);
        self.run(parameters, scalars);
        for (output, &slot) in self.outputs.iter().enumerate() {
            if !self.varies(slot) {
                let row = &mut registers[0].0[..len];
                row.fill(scalars[slot]);
                store(output, row);
            }
        }
        for instruction in &program.instructions {
            let (register, task) = match instruction {
                Instruction::Fill { register, task } => (*register, task),
                &Instruction::Store { register, output } => {
                    store(output, &registers[register].0[..len]);
                    continue;
                }
            };
            let (below, rest) = registers.split_at_mut(register);
            let (out, above) = rest.split_at_mut(1);
            let out = &mut out[0].0[..len];
            let sources = Sources {
                below,
                above,
                scalars,
                registers: &program.registers,
                len,
            };
            match task {
                Task::Load(input) => load(*input, out),
                Task::Sum(first, second) => {
                    // Adding -0 changes nothing, not even the sign of a zero.
                    let second = second
                        .as_ref()
                        .map_or(Product::Scalar(-0.0), |term| sources.product(term));
                    kernels::sum(sources.product(first), second, out);
                }
                &Task::Apply(Interp(table), [x, ..]) => {
                    kernels::look_up(self.table(table), sources.operand(x), out);
                }
                Task::Apply(operator, slots) => {
                    kernels::apply(*operator, slots.map(|slot| sources.operand(slot)), out);
                }
                Task::Exact(operator, slots) => {
                    kernels::point_by_point(
                        *operator,
                        slots.map(|slot| sources.operand(slot)),
                        out,
                    );
                }
            }
        }
    }
}

/// What a task may read: the scalars, and the registers on either side of the one it fills.
struct Sources<'a> {
    below: &'a [Register],
    above: &'a [Register],
    scalars: &'a [f64],
    registers: &'a [Option<usize>],
    len: usize,
}

impl<'a> Sources<'a> {
    #[inline(always)]
    fn row(&self, slot: usize) -> Option<&'a [f64]> {
        let register = self.registers[slot]?;
        let Register(row) = match register.checked_sub(self.below.len() + 1) {
            Some(index) => &self.above[index],
            None => &self.below[register],
        };
        Some(&row[..self.len])
    }

    #[inline(always)]
    fn operand(&self, slot: usize) -> Operand<'a> {
        self.row(slot)
            .map_or_else(|| Operand::Scalar(self.scalars[slot]), Operand::Row)
    }

    #[inline(always)]
    fn product(&self, term: &Term) -> Product<'a> {
        let factor = term.sign * term.factor.map_or(1.0, |slot| self.scalars[slot]);
        let row = |index: usize| term.rows[index].and_then(|slot| self.row(slot));
        match (row(0), row(1)) {
            (Some(a), Some(b)) => Product::Two(a, b, factor),
            (Some(a), None) => Product::One(a, factor),
            (None, _) => Product::Scalar(factor),
        }
    }
}
