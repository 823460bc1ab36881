//! The cost of a schedule: the mean of `Tr(P V)` over the stabilising periodic solution of the
//! Riccati equation.
//!
//! A period takes `anchor + D` to `anchor + H + T' D (I + G D)^-1 T`, where `T` is the closed
//! loop's transition. Two such maps compose into a third, so one period is composed and then
//! squared until its `T` vanishes. A plain sweep checks the result. If rounding has spoilt it, it
//! becomes the anchor of another pass, which then has only the error to solve for.
//!
//! Steps under loss do not compose. A pass then holds fixed what loss adds to each step's curvature,
//! and passes are repeated until that has settled too. Slow poles still cost only a few squarings.

use super::archive::Record;
use super::engine::{BlindGuess, Riccati, Unsolved};
use super::link::{Link, Settling, Visit};
use super::price;
use super::step::Extra;
use crate::linalg::{Lookup, Real, Tolerance};
use crate::model::Progress;

/// With a squared transition below this, the later periods add nothing that a pass would see.
pub(super) const VANISHED: Tolerance = Tolerance { single: 1e-6, double: 1e-11 };
/// A pass is good enough if one more period moves the diagonal of `P` by less than this share.
const SETTLED: Tolerance = Tolerance { single: 1e-4, double: 1e-9 };
/// The last pass may leave this much: enough to rank schedules, whose gains are checked later.
const UNSETTLED: Tolerance = Tolerance { single: 1e-2, double: 1e-4 };
/// Refinement gains all that it can in two passes, after one that may start from a poor guess.
const MOST_PASSES: u32 = 3;

/// A lifted step raises the diagonal of `P` by so many units of rounding.
const LIFT: Tolerance = Tolerance { single: 4.0, double: 32.0 };

/// Squarings past the digits of the precision would only let rounding pass for decay.
pub(super) fn most_doublings<T: Real>() -> u32 {
    if size_of::<T>() == 4 { f32::MANTISSA_DIGITS } else { f64::MANTISSA_DIGITS }
}

/// Where the solution starts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Guess {
    /// From nothing, so that the result depends on the schedule alone.
    Blind,
    /// The same, with a second pass for the last digits.
    Careful,
    /// From the adopted schedule's solution.
    Adopted,
    /// This side is as it was adopted, so its solution is only priced again.
    Unchanged,
}

/// Where `Q` is faint, a solution that fails is tried again in the next of these ways.
#[derive(Clone, Copy, PartialEq)]
enum Attempt {
    Plain,
    /// Rounding in `P` can outweigh `Q`, and so give a slow mode a negative cost. This outweighs
    /// the rounding.
    Lifted,
    FromZero,
}

#[derive(Clone, Copy)]
enum Phase<T> {
    /// About to take in the step of this age.
    Compose(usize),
    /// After so many squarings.
    Double(u32),
    /// About to check the step of this age; `sum` is the cost of those before.
    Check { age: usize, sum: T },
}

pub(crate) struct Solution<T> {
    phase: Phase<T>,
    passes: u32,
    least_passes: u32,
    attempt: Attempt,
    /// The passes that loss has asked for, and how the last pass ended.
    rounds: u32,
    settling: Settling,
}

impl<T: Real> Solution<T> {
    pub fn new(engine: &mut Riccati<T>, flags: &[u8], guess: Guess) -> Self {
        engine.note_use(flags);
        engine.spend(price::editing(flags.len()));
        match (guess, engine.blind_guess) {
            (Guess::Adopted | Guess::Unchanged, _) => {
                engine.archive.fetch(Record::ToGo, 0, &mut engine.to_go)
            }
            (_, BlindGuess::Zero) => engine.to_go.data.fill(T::ZERO),
            (_, BlindGuess::Only(price) | BlindGuess::First(price)) => {
                engine.to_go.set_identity(price)
            }
        }
        let least_passes = if guess == Guess::Careful { 2 } else { 1 };
        let phase = match guess {
            Guess::Unchanged => Phase::Check { age: 0, sum: T::ZERO },
            _ => engine.begin_pass(),
        };
        let (attempt, settling) = (Attempt::Plain, Settling::Converged);
        Self { phase, passes: 1, least_passes, attempt, rounds: 0, settling }
    }

    /// Ends with the cost. The engine can then adopt the schedule.
    pub fn advance(
        &mut self,
        engine: &mut Riccati<T>,
        link: &mut dyn Link<T>,
        flags: &[u8],
    ) -> Progress<Result<T, Unsolved>> {
        match self.take_piece(engine, link, flags) {
            Ok(Progress::Running) => Progress::Running,
            Ok(Progress::Done(cost)) => Progress::Done(Ok(cost)),
            Err(Unsolved::Unstable) => self.try_again(engine),
            Err(why) => Progress::Done(Err(why)),
        }
    }

    fn try_again(&mut self, engine: &mut Riccati<T>) -> Progress<Result<T, Unsolved>> {
        let (attempt, start) = match (self.attempt, engine.blind_guess) {
            (Attempt::Plain, BlindGuess::First(price)) => (Attempt::Lifted, price),
            (Attempt::Lifted, _) => (Attempt::FromZero, T::ZERO),
            _ => return Progress::Done(Err(Unsolved::Unstable)),
        };
        engine.to_go.set_identity(start);
        *self = Self { phase: engine.begin_pass(), passes: 1, attempt, rounds: 0, ..*self };
        Progress::Running
    }

    fn step(
        &self,
        engine: &mut Riccati<T>,
        (flags, age): (&[u8], usize),
        extra: Extra,
    ) -> Result<(), Unsolved> {
        engine.step(flags, age, extra)?;
        if self.attempt == Attempt::Lifted {
            let factor = T::ONE + T::pick(LIFT) * T::EPSILON;
            let columns = engine.to_go.iter_mut().enumerate();
            columns.for_each(|(index, column)| column.put(index, column.at(index) * factor));
        }
        Ok(())
    }

    fn take_piece(
        &mut self,
        engine: &mut Riccati<T>,
        link: &mut dyn Link<T>,
        flags: &[u8],
    ) -> Result<Progress<T>, Unsolved> {
        self.phase = match self.phase {
            Phase::Compose(age) if age < engine.horizon() => {
                self.step(engine, (flags, age), Extra::Map)?;
                Phase::Compose(age + 1)
            }
            Phase::Compose(_) => {
                engine.counted.add(&mut engine.to_go, -T::ONE, &engine.anchor);
                Phase::Double(0)
            }
            Phase::Double(count) if !engine.has_transition_vanished(count)? => {
                engine.double()?;
                Phase::Double(count + 1)
            }
            Phase::Double(_) => {
                let (settling, multiple) =
                    link.settle(&engine.anchor, &engine.to_go, self.rounds)?;
                engine.counted.add(&mut engine.anchor, multiple, &engine.to_go);
                engine.to_go.data.assign(engine.anchor.data);
                self.rounds += 1;
                self.settling = settling;
                match settling {
                    Settling::Moving => engine.begin_pass(),
                    _ => Phase::Check { age: 0, sum: T::ZERO },
                }
            }
            Phase::Check { age, sum } if age < engine.horizon() => {
                self.step(engine, (flags, age), Extra::Nothing)?;
                let relief = link.after_step(engine, age, Visit::Costing);
                let price = link.price_of_noise(engine, engine.older(age));
                Phase::Check { age: age + 1, sum: sum + (price - relief) }
            }
            Phase::Check { age, sum } => {
                let is_last = self.passes == MOST_PASSES;
                let tolerance = if is_last { T::pick(UNSETTLED) } else { T::pick(SETTLED) };
                let is_settled = self.settling == Settling::Converged
                    || (self.passes >= self.least_passes && engine.has_settled(tolerance));
                if is_settled && sum.is_finite() {
                    let mean = sum.at_least(T::ZERO) / T::count(age);
                    return Ok(Progress::Done(mean + link.constant()));
                } else if is_last {
                    return Err(Unsolved::Unstable);
                }
                self.passes += 1;
                engine.begin_pass()
            }
        };
        Ok(Progress::Running)
    }
}

impl<T: Real> Riccati<'_, T> {
    fn begin_pass(&mut self) -> Phase<T> {
        self.anchor.data.assign(self.to_go.data);
        self.begin_map();
        Phase::Compose(0)
    }

    /// The transition and the Gramian of no steps at all.
    pub(super) fn begin_map(&mut self) {
        self.transition.set_identity(T::ONE);
        self.gramian.data.fill(T::ZERO);
    }

    /// After so many squarings. An error if it never will.
    pub(super) fn has_transition_vanished(&self, doublings: u32) -> Result<bool, Unsolved> {
        let size = self.counted.kernels.norm_squared(self.transition.data);
        let may_vanish = size.is_finite() && doublings <= most_doublings::<T>();
        if may_vanish { Ok(size <= T::pick(VANISHED)) } else { Err(Unsolved::Unstable) }
    }

    fn has_settled(&self, tolerance: T) -> bool {
        let (mut moved, mut whole) = (T::ZERO, T::ZERO);
        for (now, before) in self.to_go.diagonal().zip(self.anchor.diagonal()) {
            moved += (now - before).abs();
            whole += now;
        }
        moved <= tolerance * whole
    }

    /// Composes the map with itself. Meanwhile `to_go` holds its `H`.
    fn double(&mut self) -> Result<(), Unsolved> {
        let Self { counted, to_go, gramian, transition, spare: [first, second, damped], .. } = self;
        // `W = (I + G H)^-1`. In the units of `P`, its pivots do not depend on the caller's.
        counted.multiply(first.data, gramian, to_go.data);
        first.add_to_diagonal(T::ONE);
        let (columns, units) = self.spare_columns.cut_mut(2 * first.stride);
        for (unit, (change, anchor)) in
            units.iter_mut().zip(to_go.diagonal().zip(self.anchor.diagonal()))
        {
            *unit = (change.abs() + anchor.abs()).root();
        }
        let size = self.swaps.len();
        first
            .invert((counted.kernels, counted.stop), units.part_mut(0, size), columns, self.swaps)
            .map_err(|_| Unsolved::Unstable)?;
        counted.work += size as u64 * price::update(first.stride, size);
        counted.multiply(damped.data, first, transition.data);

        // `G += T W G T'`.
        counted.multiply(second.data, first, gramian.data);
        counted.multiply(first.data, transition, second.data);
        first.transpose();
        counted.multiply(second.data, transition, first.data);
        counted.add(gramian, T::ONE, second);
        gramian.mirror();

        // `H += T' H W T`.
        counted.multiply(first.data, to_go, damped.data);
        first.transpose();
        counted.multiply(second.data, first, transition.data);
        counted.add(to_go, T::ONE, second);
        to_go.mirror();

        // `T = T W T`.
        counted.multiply(first.data, transition, damped.data);
        core::mem::swap(transition, first);
        Ok(())
    }
}
