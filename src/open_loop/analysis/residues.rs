//! The columns of a problem in exact modular arithmetic, one step at a time.

use crate::linalg::modular::{self, residue};
use crate::linalg::{Arena, Columns, Real};
use crate::model::Problem;
use core::mem::swap;

/// The exact counterpart of `Propagator`. It leaves out the weights, which change no rank.
pub(super) struct Residues<'a> {
    carrier: Columns<'a, u32>,
    product: Columns<'a, u32>,
    operand: Columns<'a, u32>,
}

impl<'a> Residues<'a> {
    pub fn new<T: Real>(problem: &Problem<T>, arena: &mut Arena<'a>) -> Self {
        let (rows, columns) = (problem.dimension(), problem.states.max(problem.inputs));
        Self {
            carrier: arena.dirty_columns(rows, columns),
            product: arena.dirty_columns(rows, columns),
            operand: arena.dirty_columns(problem.states, columns),
        }
    }

    /// One column of the current age.
    pub fn column(&self, channel: usize) -> &[u32] {
        self.product.column(channel)
    }

    /// Computes the columns of age `age`. Ages run from 0 without gaps.
    pub fn advance<T: Real>(&mut self, problem: &Problem<T>, age: usize) {
        let (n, m) = (problem.states, problem.inputs);
        let a = problem.a_at(problem.step_of_age(age.saturating_sub(1)));
        let b = problem.b_at(problem.step_of_age(age));
        if problem.is_krylov() {
            // The carrier is `(A^age B)'`, so that the product skips the zeros of a network's `A`.
            (self.carrier.stride, self.product.stride) = (m, m);
            if age == 0 {
                a.transposed().copy_to(self.operand.data, n, residue);
                b.transposed().copy_to(self.carrier.data, m, residue);
            } else {
                modular::product(&mut self.product, &self.carrier, &self.operand, (n, n));
                swap(&mut self.carrier, &mut self.product);
            }
            self.product.stride = n;
            for state in 0..n {
                (0..m).for_each(|channel| {
                    self.product.put(state, channel, self.carrier.at(channel, state))
                });
            }
            return;
        }
        if age > 0 {
            a.copy_to(self.operand.data, n, residue);
            modular::product(&mut self.product, &self.carrier, &self.operand, (n, n));
            swap(&mut self.carrier, &mut self.product);
        } else if let Some(c) = problem.c() {
            c.copy_to(self.carrier.data, c.rows, residue);
        } else {
            self.carrier.data.fill(0);
            (0..n).for_each(|state| self.carrier.put(state, state, modular::ONE));
        }
        b.copy_to(self.operand.data, n, residue);
        modular::product(&mut self.product, &self.carrier, &self.operand, (n, m));
    }
}
