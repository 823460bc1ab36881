//! What drives one side of a bus in place of the plant's noise: for each age, a few vectors whose
//! outer products add up to a covariance.
//!
//! A regulator acts on the estimate, which is driven by the corrections that readings make. A filter's
//! error costs what it spoils of the commands' savings. Either reaches the other side `delay` steps on,
//! carried by that side's own `A`, so delay needs no more states.

use super::choice::Choice;
use super::engine::Riccati;
use crate::linalg::{Arena, Columns, Lookup, Real, divide, padded, position_of_largest};
use crate::model::tolerances::SINGULAR_WEIGHT;

pub(crate) struct Drive<'a, T> {
    /// Room for `width` vectors at each age, of which `counts` are in use.
    vectors: Columns<'a, T>,
    width: usize,
    counts: &'a mut [u32],
    /// The entries of the other side's vectors that this one takes.
    length: usize,
    /// The steps by which the vectors have been carried.
    shift: usize,
    /// What they have cost on the way, over a period.
    passage: T,
    /// For a filter: what the adopted readings of each age take off their price.
    pub(super) reliefs: &'a mut [T],
}

impl<'a, T: Real> Drive<'a, T> {
    /// `size` is that of the side that it drives.
    #[inline(never)]
    pub fn new(
        (size, length): (usize, usize),
        width: usize,
        horizon: usize,
        arena: &mut Arena<'a>,
    ) -> Self {
        Self {
            vectors: arena.dirty_columns(padded(size), width * horizon),
            width,
            counts: arena.take(horizon),
            length,
            shift: 0,
            passage: T::ZERO,
            reliefs: arena.take(horizon),
        }
    }

    /// The mean cost of its vectors on their way.
    pub fn cost_of_passage(&self) -> T {
        self.passage / T::count(self.counts.len())
    }

    /// The first of an age's vectors, and their number.
    fn place(&self, age: usize) -> (usize, usize) {
        let slot = divide(age + self.shift, self.counts.len()).1;
        (slot * self.width, self.counts.at(slot) as usize)
    }

    #[inline(never)]
    pub fn at(&self, age: usize) -> impl Iterator<Item = &[T]> {
        let (first, count) = self.place(age);
        self.vectors.range(first, count).runs(self.vectors.stride)
    }

    #[inline(never)]
    pub fn at_mut(&mut self, age: usize) -> impl Iterator<Item = &mut [T]> {
        let ((first, count), stride) = (self.place(age), self.vectors.stride);
        self.vectors.range_mut(first, count).runs_mut(stride)
    }

    /// Makes room for an age's vectors, which have not been carried.
    fn renew(&mut self, age: usize, count: usize) {
        self.shift = 0;
        self.passage = T::ZERO;
        self.counts.put(age, count as u32);
    }

    /// Takes what the other side's channels have saved at the step of its age that is just over.
    pub(super) fn record(&mut self, other: &Riccati<T>, its_age: usize) {
        let (channels, length) = (&other.channels, self.length);
        // A command meets the error of its own step; a correction comes after the step before.
        let (age, saved) = match other.feedback.problem.sensors {
            false => (other.step_of_age(its_age), &channels.coupling),
            true => (divide(other.horizon() - its_age, other.horizon()).1, &channels.weighted),
        };
        self.renew(age, channels.count);
        let sources = saved.iter().zip(channels.curvature.diagonal());
        for (vector, (saved, pivot)) in self.at_mut(age).zip(sources) {
            let root = pivot.root();
            vector.assign_padded(saved.part(0, length));
            vector.iter_mut().for_each(|entry| *entry /= root);
        }
    }

    /// For a side that is alone: the square root of its own noise, by Cholesky's factorisation.
    pub fn take_root(&mut self, engine: &mut Riccati<T>) {
        let Riccati { counted, feedback, spare: [rest, ..], spare_columns, .. } = engine;
        let weight = feedback.noise_weight();
        rest.data.fill(T::ZERO);
        weight.add_to(rest, 0);
        let mut rank = 0;
        while rank < weight.size {
            let share =
                |state| rest.at(state, state) / weight.at(state, state).at_least(T::MIN_NORMAL);
            let pivot = position_of_largest((0..weight.size).map(share));
            if share(pivot) <= T::pick(SINGULAR_WEIGHT) {
                break;
            }
            let (vector, root) = (self.vectors.column_mut(rank), rest.at(pivot, pivot).root());
            vector.iter_mut().zip(rest.column(pivot)).for_each(|(to, &entry)| *to = entry / root);
            counted.add_outer(rest, -T::ONE, (vector, vector), spare_columns);
            rank += 1;
        }
        (0..self.counts.len()).for_each(|age| self.renew(age, rank));
        let block = self.width * self.vectors.stride;
        let (first, others) = self.vectors.data.cut_mut(block);
        others.runs_mut(block).for_each(|other| other.assign(first));
    }

    /// Takes every vector one step further through the side that it drives.
    pub fn carry(&mut self, engine: &mut Riccati<T>) {
        let mut passage = self.passage;
        for age in 0..engine.horizon() {
            engine.dynamics.load(&engine.feedback, engine.step_of_age(age));
            for vector in self.at_mut(engine.older(age)) {
                passage += engine.feedback.state_weight().weigh_vector(vector);
                let image = engine.spare_columns.part_mut(0, vector.len());
                engine.counted.multiply(image, &engine.dynamics.a, vector);
                vector.assign(image);
            }
        }
        self.passage = passage;
        self.shift += 1;
    }

    /// A filter's readings also serve the commands that they reach at once.
    pub fn add_relief(&self, choice: &mut Choice<T>, age: usize) {
        self.at(age).for_each(|vector| choice.add_weight(vector));
    }
}
