//! Orders a tape's tasks so that few rows are alive at once, and gives each a register.

use std::cmp::Reverse;

use super::fuse::{Task, tasks};
use super::tape::Tape;

#[derive(Clone, Debug)]
pub(super) enum Instruction {
    /// The register is never one that the task reads.
    Fill {
        register: usize,
        task: Task,
    },
    Store {
        register: usize,
        output: usize,
    },
}

/// A tape as instructions on rows. Outputs that need no input are not part of it.
#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// The register of each slot that gets a row.
    pub(super) registers: Vec<Option<usize>>,
    pub(super) register_count: usize,
}

impl Program {
    pub(super) fn new(tape: &Tape) -> Self {
        let mut scheduler = Scheduler::new(tape);
        let demand = scheduler.demand();
        // Depth first, and the operand that takes most registers first, as Sethi and Ullman do.
        let mut waiting: Vec<usize> = tape.outputs.iter().rev().copied().collect();
        while let Some(&slot) = waiting.last() {
            match scheduler
                .missing(slot)
                .min_by_key(|&row| Reverse(demand[row]))
            {
                Some(row) => waiting.push(row),
                None => {
                    scheduler.emit_and_retire(slot);
                    waiting.pop();
                }
            }
        }
        scheduler.program
    }
}

/// The tasks that have yet to read a row.
#[derive(Clone, Copy, Default)]
struct Readers {
    count: usize,
    /// The exclusive or of their slots, which names the reader when only one is left.
    slots: usize,
}

struct Scheduler<'a> {
    tape: &'a Tape,
    tasks: Vec<Option<Task>>,
    readers: Vec<Readers>,
    /// Each output's slot and number, sorted.
    outputs: Vec<(usize, usize)>,
    free: Vec<usize>,
    program: Program,
}

impl<'a> Scheduler<'a> {
    fn new(tape: &'a Tape) -> Self {
        let mut outputs: Vec<_> = tape.outputs.iter().copied().zip(0..).collect();
        outputs.sort_unstable();
        let mut scheduler = Self {
            tape,
            tasks: tasks(tape),
            readers: vec![Readers::default(); tape.slot_count()],
            outputs,
            free: Vec::new(),
            program: Program {
                registers: vec![None; tape.slot_count()],
                ..Program::default()
            },
        };
        for slot in (0..tape.slot_count()).rev() {
            if scheduler.readers[slot].count > 0 || !scheduler.outputs_at(slot).is_empty() {
                for row in scheduler.rows(slot) {
                    scheduler.readers[row].count += 1;
                    scheduler.readers[row].slots ^= slot;
                }
            }
        }
        scheduler
    }

    fn rows(&self, slot: usize) -> impl Iterator<Item = usize> + use<> {
        self.tasks[slot]
            .map(|task| task.rows(self.tape))
            .into_iter()
            .flatten()
    }

    fn missing(&self, slot: usize) -> impl Iterator<Item = usize> {
        self.rows(slot)
            .filter(|&row| self.program.registers[row].is_none())
    }

    /// The positions in `outputs` of those that are this slot.
    fn outputs_at(&self, slot: usize) -> std::ops::Range<usize> {
        let before = |slot| self.outputs.partition_point(|&(other, _)| other < slot);
        before(slot)..before(slot + 1)
    }

    /// The registers each slot would take if it shared nothing with others.
    fn demand(&self) -> Vec<usize> {
        let mut demand = vec![0; self.tasks.len()];
        let mut operands = Vec::new();
        for slot in 0..demand.len() {
            operands.extend(self.rows(slot).map(|row| demand[row]));
            operands.sort_unstable();
            let peaks = operands
                .drain(..)
                .rev()
                .enumerate()
                .map(|(held, own)| held + own);
            demand[slot] = peaks.max().unwrap_or(1);
        }
        demand
    }

    /// Emits a task, then every ready task that is the last to read some row. Two sums over the
    /// same thousand inputs so advance together, and the inputs are not all kept for the second.
    fn emit_and_retire(&mut self, slot: usize) {
        let mut candidates = vec![slot];
        while let Some(slot) = candidates.pop() {
            let (Some(task), None) = (self.tasks[slot], self.program.registers[slot]) else {
                continue;
            };
            if self.missing(slot).next().is_none() {
                self.emit(slot, task);
                let readers = self.rows(slot).chain([slot]).map(|row| self.readers[row]);
                candidates.extend(
                    readers
                        .filter(|readers| readers.count == 1)
                        .map(|last| last.slots),
                );
            }
        }
    }

    fn emit(&mut self, slot: usize, task: Task) {
        let register = self.free.pop().unwrap_or(self.program.register_count);
        self.program.register_count = self.program.register_count.max(register + 1);
        self.program.registers[slot] = Some(register);
        self.program
            .instructions
            .push(Instruction::Fill { register, task });
        for &(_, output) in &self.outputs[self.outputs_at(slot)] {
            self.program
                .instructions
                .push(Instruction::Store { register, output });
        }
        for row in self.rows(slot) {
            self.readers[row].count -= 1;
            self.readers[row].slots ^= slot;
        }
        for row in self.rows(slot).chain([slot]) {
            if self.readers[row].count == 0 {
                self.free.extend(self.program.registers[row]);
            }
        }
    }
}
