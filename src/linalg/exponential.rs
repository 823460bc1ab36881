//! `exp(A t)` and the integral of `exp(A s) B` from 0 to `t`, by scaling and squaring.
//!
//! It takes only products, so a zero that the structure of `A` forces stays exactly zero. Each
//! diagonal entry is kept both as it is and less 1: the first form holds the digits of a mode that
//! has died away, and the second those of a slow mode through the squarings that a fast one needs.

use super::arena::Arena;
use super::columns::{Columns, padded};
use super::real::Real;
use super::simd::Kernels;
use super::slices::Lookup;
use super::stop::Stop;
use core::mem::swap;

/// The terms of the series for `f32` and `f64`: with a norm of at most 1/2, the next is rounding.
const SINGLE_TERMS: usize = 9;
const DOUBLE_TERMS: usize = 15;

pub(crate) struct Exponential<'a, T> {
    kernels: Kernels,
    /// `A t` on entry.
    pub exponent: Columns<'a, T>,
    /// `B t` on entry, and the integral afterwards.
    pub integral: Columns<'a, T>,
    /// `exp(A t)` afterwards.
    pub power: Columns<'a, T>,
    next_power: Columns<'a, T>,
    next_integral: Columns<'a, T>,
    diagonal_less_one: &'a mut [T],
}

impl<'a, T: Real> Exponential<'a, T> {
    pub fn new(states: usize, inputs: usize, arena: &mut Arena<'a>) -> Self {
        let stride = padded(states);
        Self {
            kernels: Kernels::new(true),
            exponent: arena.dirty_columns(stride, states),
            integral: arena.dirty_columns(stride, inputs),
            power: arena.dirty_columns(stride, states),
            next_power: arena.dirty_columns(stride, states),
            next_integral: arena.dirty_columns(stride, inputs),
            diagonal_less_one: arena.take(states),
        }
    }

    /// The exponent must be finite, and far from overflow.
    pub fn compute(&mut self, stop: Stop) {
        let column_sum = |column: &[T]| column.iter().fold(T::ZERO, |sum, x| sum + x.abs());
        let mut norm = self.exponent.iter().map(column_sum).fold(T::ZERO, T::at_least);
        let (mut halvings, mut share) = (0, T::ONE);
        while norm > T::HALF {
            norm *= T::HALF;
            share *= T::HALF;
            halvings += 1;
        }
        let entries = self.exponent.data.iter_mut().chain(self.integral.data.iter_mut());
        entries.for_each(|entry| *entry *= share);
        self.sum_series(stop);
        (0..halvings).take_while(|_| !stop.is_due()).for_each(|_| self.double());
    }

    /// With `F = I + X/2! + X^2/3! + ...`, the exponential is `I + X F` and the integral `F B t`.
    fn sum_series(&mut self, stop: Stop) {
        let terms = if size_of::<T>() == 4 { SINGLE_TERMS } else { DOUBLE_TERMS };
        self.power.set_identity(T::ONE);
        for term in (1..terms + 1).rev().take_while(|_| !stop.is_due()) {
            if term == 1 {
                self.kernels.multiply(&mut self.next_integral, &self.power, &self.integral);
                swap(&mut self.integral, &mut self.next_integral);
            }
            self.kernels.multiply(&mut self.next_power, &self.exponent, &self.power);
            swap(&mut self.power, &mut self.next_power);
            self.power.data.iter_mut().for_each(|entry| *entry /= T::count(term));
            for (index, less_one) in self.diagonal_less_one.iter_mut().enumerate() {
                *less_one = self.power.at(index, index);
            }
            self.power.add_to_diagonal(T::ONE);
        }
    }

    /// From `t` to `2 t`.
    fn double(&mut self) {
        self.kernels.multiply(&mut self.next_integral, &self.power, &self.integral);
        self.kernels.axpy(self.integral.data, T::ONE, self.next_integral.data);
        self.kernels.multiply(&mut self.next_power, &self.power, &self.power);
        for (index, less_one) in self.diagonal_less_one.iter_mut().enumerate() {
            let (column, row) = (self.power.column(index), self.power.iter());
            let others = column.iter().zip(row).enumerate().filter(|&(other, _)| other != index);
            let loops = others.fold(T::ZERO, |sum, (_, (&out, back))| sum + out * back.at(index));
            *less_one = *less_one * (T::TWO + *less_one) + loops;
            if less_one.abs() < T::HALF {
                self.next_power.put(index, index, T::ONE + *less_one);
            } else {
                *less_one = self.next_power.at(index, index) - T::ONE;
            }
        }
        swap(&mut self.power, &mut self.next_power);
    }
}
