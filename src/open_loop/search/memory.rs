//! All the memory of an open-loop solve. Only the two drivers see it whole; an algorithm gets a
//! view of the part that it uses.

use super::basis::BasisMemory;
use super::chain::ChainMemory;
use super::exact::TreeMemory;
use super::incumbent::Incumbent;
use super::paths::Forest;
use crate::linalg::{Arena, Kernels, Lookup, Real};
use crate::model::{Options, Problem, Progress, when_done};
use crate::open_loop::analysis::{Diagnosis, Finding, Prober, Subject};
use crate::open_loop::bound::{Bound, Weights};
use crate::open_loop::gramian::Gramian;

/// What is asked.
pub(crate) struct Task<'a, T> {
    pub problem: Problem<'a, T>,
    /// Its `start` says only whether there is one. The memory holds the flags.
    pub options: Options<'a, T>,
}

pub(crate) struct Memory<'a, T> {
    pub gramian: Gramian<'a, T>,
    pub best: Incumbent<'a, T>,
    pub prober: Prober<'a, T>,
    /// The best schedule that the running chain or sampler has met.
    pub saved: &'a mut [u8],
    /// For the paper's Algorithm 1: the rank of each power of `A`, while it falls.
    power_ranks: &'a mut [u32],
    /// The schedule that chains start from. It is the same for every worker.
    pub(super) base: &'a mut [u8],
    weights: Weights<'a, T>,
    ceilings: &'a mut [T],
    forest: Forest<'a, T>,
    influence: &'a mut [T],
    before_move: &'a mut [u8],
    /// The branches of a tree. Before any tree grows, its bytes are the caller's start, and between
    /// two trees it holds the members of a square basis.
    branches: &'a mut [u32],
    /// A number for each candidate. A basis and a tree never grow together, so it is the
    /// `cheapness` in one's view and the `bounds` in the other's.
    shared: &'a mut [T],
}

/// The engine and the incumbent, which every algorithm needs, beside an algorithm's own view.
pub(crate) type View<'s, 'a, T, Own> = (&'s mut Gramian<'a, T>, &'s mut Incumbent<'a, T>, Own);

impl<'a, T: Real> Memory<'a, T> {
    #[inline(always)]
    pub fn new(problem: &Problem<T>, options: &Options<T>, arena: &mut Arena<'a>) -> Self {
        let (kernels, count) = (Kernels::new(options.vectorise), problem.horizon * problem.inputs);
        Self {
            gramian: Gramian::new(problem, kernels, arena),
            best: Incumbent::new(count, options, arena),
            prober: Prober::new(problem, problem.horizon, kernels, arena),
            saved: arena.take(count),
            power_ranks: arena.take(problem.dimension()),
            base: arena.take(count),
            weights: Weights::new(count, arena),
            ceilings: arena.take(problem.dimension()),
            forest: Forest::new(problem.horizon, arena),
            influence: arena.take(problem.horizon),
            before_move: arena.take(count),
            branches: arena.take(count),
            shared: arena.take(count),
        }
    }

    /// A view for a basis, with the `power_ranks` that the paper's Algorithm 1 adds to it.
    #[inline]
    pub fn for_basis(&mut self) -> View<'_, 'a, T, (BasisMemory<'_, 'a, T>, &mut [u32])> {
        let span = self.prober.lend_span();
        let basis = BasisMemory { span, forest: &mut self.forest, cheapness: self.shared };
        (&mut self.gramian, &mut self.best, (basis, self.power_ranks))
    }

    #[inline]
    pub(super) fn for_chain(&mut self) -> View<'_, 'a, T, ChainMemory<'_, 'a, T>> {
        let span = self.prober.lend_span();
        let own = ChainMemory {
            basis: BasisMemory { span, forest: &mut self.forest, cheapness: self.shared },
            influence: self.influence,
            saved: self.saved,
            before_move: self.before_move,
            members: self.branches,
        };
        (&mut self.gramian, &mut self.best, own)
    }

    #[inline]
    pub(super) fn for_tree(&mut self) -> View<'_, 'a, T, TreeMemory<'_, 'a, T>> {
        let weights = &mut self.weights;
        let own = TreeMemory { weights, branches: self.branches, bounds: self.shared };
        (&mut self.gramian, &mut self.best, own)
    }

    pub fn keep_start(&mut self, start: &[u8]) {
        as_bytes(self.branches).part_mut(0, start.len()).assign(start);
    }

    /// The caller's start, beside the schedule that chains start from.
    pub fn for_start(&mut self) -> View<'_, 'a, T, (&[u8], &mut [u8])> {
        let start = as_bytes(self.branches).part(0, self.base.len());
        (&mut self.gramian, &mut self.best, (start, self.base))
    }

    pub fn begin_bound(&mut self) -> Bound<T> {
        Bound::new(&mut self.gramian, &mut self.weights, self.ceilings, self.best.cost())
    }

    pub fn advance_bound(&mut self, bound: &mut Bound<T>) -> Progress {
        bound.advance(&mut self.gramian, &mut self.weights, self.ceilings)
    }

    pub fn record_bound(&mut self, bound: &Bound<T>) {
        self.best.record_bound(bound.level(&self.gramian), self.gramian.dimension());
    }

    /// Advances `diagnosis`, and records its finding.
    pub fn diagnose(
        &mut self,
        diagnosis: &mut Diagnosis,
        problem: &Problem<T>,
    ) -> Progress<Finding> {
        let subject = &mut Subject::any_schedule(problem, self.gramian.plant(), &mut self.prober);
        let finding = when_done!(diagnosis.advance(subject));
        self.best.record_finding(&finding);
        Progress::Done(finding)
    }
}

fn as_bytes(words: &mut [u32]) -> &mut [u8] {
    bytemuck::try_cast_slice_mut(words).unwrap_or_default()
}
