//! The rank, costs and Gramian of a given schedule.

use super::probe::{Probe, Question};
use super::subject::{Prober, Subject};
use crate::linalg::{Arena, Kernels, Real};
use crate::model::{Cost, Error, Problem, Status, require};
use crate::open_loop::gramian::{Figures, Gramian};

/// A schedule, factorised. It answers questions about the schedule and steers with it.
pub struct Evaluation<'a, T> {
    pub(crate) problem: Problem<'a, T>,
    pub(crate) gramian: Gramian<'a, T>,
    prober: Prober<'a, T>,
    figures: Option<Figures<T>>,
    rank: usize,
}

/// Evaluates any `schedule` of `h m` flags, whether or not it keeps the problem's limits.
pub fn evaluate<'a, T: Real>(
    problem: &Problem<'a, T>,
    schedule: &[u8],
    workspace: &'a mut [u8],
) -> Result<Evaluation<'a, T>, Error> {
    problem.validate_with(Some(schedule), workspace.len())?;
    let arena = &mut Arena::new(workspace);
    let mut evaluation = Evaluation::within(problem, arena);
    evaluation.factorise(schedule, arena).map(|()| evaluation)
}

impl<'a, T: Real> Evaluation<'a, T> {
    /// With `factorise`, this is `evaluate` without the copy that returning a `Result` makes,
    /// for which a microcontroller's stack has no room.
    #[inline(never)]
    pub(crate) fn within(problem: &Problem<'a, T>, arena: &mut Arena<'a>) -> Self {
        let kernels = Kernels::new(true);
        Self {
            problem: *problem,
            gramian: Gramian::new(problem, kernels, arena),
            prober: Prober::new(problem, 0, kernels, arena),
            figures: None,
            rank: problem.dimension(),
        }
    }

    #[inline(never)]
    pub(crate) fn factorise(&mut self, schedule: &[u8], arena: &Arena) -> Result<(), Error> {
        require(!arena.overdrawn, Error::Workspace)?;
        let Self { problem, gramian, prober, .. } = self;
        for age in 0..problem.horizon {
            problem.check_interrupt()?;
            gramian.build(problem, age);
        }
        gramian.schedule_mut().load(schedule);
        self.figures = gramian.assess(false);
        if self.figures.is_none() {
            let subject = &mut Subject::current_schedule(problem, gramian.plant(), prober);
            let mut probe = Probe::new(Question::whole(problem));
            self.rank = problem.run(|| probe.advance(subject))?.rank;
        }
        Ok(())
    }

    /// `Ok`, `RankDeficient` or `IllConditioned`.
    pub fn status(&self) -> Status {
        match self.figures {
            Some(_) => Status::Ok,
            None if self.rank < self.problem.dimension() => Status::RankDeficient,
            None => Status::IllConditioned,
        }
    }

    /// The rank of the Gramian.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Whether the schedule keeps the problem's budgets, availability and limit on switches.
    pub fn is_admissible(&self) -> bool {
        self.gramian.schedule().is_admissible()
    }

    /// One cost, if it is finite and trustworthy. Only `Tr` exists without full rank.
    pub fn cost(&mut self, cost: Cost) -> Option<T> {
        self.gramian.cost_from(self.figures, cost, self.problem.stop)
    }

    /// A generous estimate of the costs' relative error, if the status is `Ok`.
    pub fn cost_error(&self) -> Option<T> {
        self.figures.map(|figures| figures.error)
    }

    /// Writes the Gramian's eigenvalues, largest first. `out` holds one for each dimension.
    ///
    /// These and the matrices below are NaN if a column of the schedule overflowed.
    pub fn eigenvalues(&mut self, out: &mut [T]) -> Result<(), Error> {
        require(out.len() == self.problem.dimension(), Error::Shape)?;
        self.gramian.write_eigenvalues(out, self.problem.stop);
        self.problem.check_stop()?;
        out.iter_mut().skip(self.rank).for_each(|value| *value = T::ZERO);
        Ok(())
    }

    /// Writes the reachability matrix by columns: one for each channel that is on, in the order
    /// of the schedule, divided by the root of its weight.
    pub fn reachability(&self, out: &mut [T]) -> Result<(), Error> {
        let columns = self.gramian.schedule().active().count();
        require(out.len() == self.problem.dimension() * columns, Error::Shape)?;
        self.gramian.write_reachability(out);
        Ok(())
    }

    /// Writes the Gramian, a symmetric matrix of the problem's dimension.
    pub fn gramian(&mut self, out: &mut [T]) -> Result<(), Error> {
        require(out.len() == self.problem.dimension().pow(2), Error::Shape)?;
        self.gramian.write_gramian(out, self.problem.stop);
        self.problem.check_stop()
    }
}
