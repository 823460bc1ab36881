//! Cost against sparsity or horizon.

use super::request::{Answer, Desk, Request};
use crate::desk::basics::{
    Candidate, Finding, Found, Host, Key, Result, Supervisor, Topic, ensure, refuse, unless_stopped,
};
use crate::desk::plant::{ClosedLoop, Float, Model, Plant, digest, in_precision};
use crate::desk::solve::{Designer, MOST_POINTS, Search, series};
use alloc::{string::String, vec::Vec};

/// What is swept.
#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    Sparsity,
    Horizon,
}

pub struct Sweep {
    /// `None` for the open-loop cost of the search's options.
    pub closed_loop: Option<ClosedLoop>,
    pub search: Search,
    /// Rising values. If neither list has several, every sparsity or the one given is swept.
    pub sparsities: Option<Vec<usize>>,
    pub horizons: Option<Vec<usize>>,
}

pub struct Swept {
    pub plant: Plant,
    /// `None` if the work was stopped before the plant was modelled.
    pub digest: Option<String>,
    pub axis: Axis,
    pub points: Vec<Finding>,
}

impl Axis {
    pub fn name(self) -> &'static str {
        if self == Self::Horizon { "horizon" } else { "sparsity" }
    }

    /// A point's place on it.
    pub fn value(self, point: &Finding) -> usize {
        if self == Self::Horizon { point.horizon() } else { point.sparsity().unwrap_or_default() }
    }
}

impl Swept {
    /// The least value that has a schedule, within `max_cost` if that is given.
    pub fn least(&self, max_cost: Option<f64>) -> Option<usize> {
        let will_do = |cost| max_cost.is_none_or(|most| cost <= most);
        let point = self.points.iter().find(|point| point.cost().is_some_and(will_do))?;
        Some(self.axis.value(point))
    }
}

impl Request<Sweep> {
    pub fn answer(self, host: &dyn Host) -> Result<Answer<Swept>> {
        self.answer_by(host, |desk, mut plant, question| {
            let (axis, values) = question.settle(&mut plant, desk)?;
            let mut swept = Swept { plant, digest: None, axis, points: Vec::new() };
            let work = in_precision!(desk.precision, sweep(desk, &question, &values, &mut swept));
            unless_stopped(work)?;
            for &value in &values[swept.points.len()..] {
                swept.points.push(question.stopped_point(&swept, value, &desk.supervisor));
            }
            if desk.supervisor.must_stop() {
                desk.warnings.add(Topic::Stopped, "the sweep was stopped early".into());
            }
            Ok(swept)
        })
    }
}

impl Sweep {
    /// Gives the plant the sizes of the last point. Returns the axis and its values.
    fn settle(&self, plant: &mut Plant, desk: &mut Desk) -> Result<(Axis, Vec<usize>)> {
        let sparsities = self.sparsities.as_deref().unwrap_or_default();
        let horizons = self.horizons.as_deref().unwrap_or_default();
        for (key, values) in [(Key::Sparsity, sparsities), (Key::Horizon, horizons)] {
            let is_rising = values.is_sorted_by(|one, next| one < next);
            ensure!(is_rising, key, "{} must be a rising vector", plant.option(key));
        }
        for &sparsity in sparsities.first().into_iter().chain(sparsities.last()) {
            plant.set_sparsity(sparsity)?;
        }
        plant.stated_horizon = horizons.last().copied().or(plant.stated_horizon);
        plant.settle_horizon(None)?;
        plant.settle_drive(&mut desk.warnings);
        let (axis, values) = match (sparsities, horizons) {
            ([_, _, ..], [_, _, ..]) => {
                let [one, other] = [Key::Sparsity, Key::Horizon].map(|key| plant.option(key));
                refuse!(Key::Sparsity, "give a range for {one} or for {other}, not both")
            }
            (_, &[first, .., last]) => {
                plant.set_horizon(first).and(plant.set_horizon(last))?;
                (Axis::Horizon, horizons.to_vec())
            }
            _ => {
                plant.set_sparsity(plant.inputs)?;
                let all = || (1..=plant.inputs).collect();
                (Axis::Sparsity, self.sparsities.clone().unwrap_or_else(all))
            }
        };
        let is_few = values.len() <= MOST_POINTS;
        ensure!(is_few, Key::Horizon, "a sweep is limited to {MOST_POINTS} points");
        Ok((axis, values))
    }

    /// One that was not begun before the time limit or an interrupt.
    fn stopped_point(&self, swept: &Swept, value: usize, supervisor: &Supervisor) -> Finding {
        let Swept { plant, points, .. } = swept;
        let sparsity = points.first().map_or(plant.uniform_sparsity(), Finding::sparsity);
        let (sparsity, horizon) = match swept.axis {
            Axis::Sparsity => (Some(value), plant.horizon),
            Axis::Horizon => (sparsity, value),
        };
        match &self.closed_loop {
            Some(own) => {
                Finding::Closed(Candidate::stopped((plant, own), (sparsity, horizon), supervisor))
            }
            None => Finding::Open(Found::stopped(sparsity, horizon, supervisor)),
        }
    }
}

fn sweep<T: Float>(
    desk: &mut Desk,
    question: &Sweep,
    values: &[usize],
    swept: &mut Swept,
) -> Result<()> {
    if let Some(own) = &question.closed_loop {
        desk.doubt_loop(&mut swept.plant, own)?;
    }
    desk.model(&mut swept.plant)?;
    swept.digest = Some(digest(&swept.plant, &desk.supervisor)?);
    if let Some(own) = &question.closed_loop {
        return sweep_closed::<T>((own, &question.search), values, swept, &desk.supervisor);
    }
    desk.warn_of_feedback_limits(&swept.plant);
    let model = Model::<T>::new(&swept.plant, &desk.supervisor)?;
    let largest = model.problem_with_sparsity()?;
    let at = |&value| {
        let mut problem = largest;
        match swept.axis {
            Axis::Sparsity => problem.sparsity = value,
            Axis::Horizon => problem.horizon = value,
        }
        problem
    };
    let problems: Vec<_> = values.iter().map(at).collect();
    let points = series::solve_each(&problems, &question.search, &desk.supervisor)?;
    swept.points = points.into_iter().map(Finding::Open).collect();
    Ok(())
}

/// The points run in turn, since each starts from the one before where it can.
fn sweep_closed<T: Float>(
    (own, search): (&ClosedLoop, &Search),
    values: &[usize],
    Swept { plant, axis, points, .. }: &mut Swept,
    supervisor: &Supervisor,
) -> Result<()> {
    let mut designer = Designer::<T>::new(plant, own, search, supervisor)?;
    let fixed_sparsity = match axis {
        Axis::Sparsity => None,
        Axis::Horizon => Some(designer.sparsity(Some(values), supervisor)?),
    };
    for (index, &value) in values.iter().enumerate() {
        supervisor.check()?;
        let (sparsity, period) = match fixed_sparsity {
            Some(sparsity) => (sparsity, Some(value)),
            None => {
                // With one more slot the schedule before is still valid, so costs never rise.
                designer.start = points.last().and_then(Finding::schedule).map(<[_]>::to_vec);
                (value, plant.has_horizon.then_some(plant.horizon))
            }
        };
        let periods = period.as_ref().map(core::slice::from_ref);
        let part = &supervisor.part(index, values.len());
        let (mut best, _) = designer.best_period(sparsity, periods, part)?;
        // A point is not flown, and thousands of them may be held.
        best.gains = Default::default();
        points.push(Finding::Closed(best));
    }
    Ok(())
}
