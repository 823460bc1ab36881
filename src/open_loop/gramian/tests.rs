//! The fast scores against costs computed from scratch.

use super::engine::Gramian;
use super::moves::Commit;
use super::tableau::{Tableau, Trade};
use crate::linalg::{Arena, Kernels, Random};
use crate::model::{Cost, Problem, Progress};
use nalgebra::DMatrix;
use std::{vec, vec::Vec};

const STATES: usize = 6;
const INPUTS: usize = 5;
const HORIZON: usize = 7;

/// The eigenvalues of the schedule's Gramian, with `toggled` changed, by nalgebra.
fn spectrum(gramian: &Gramian<f64>, toggled: &[usize]) -> nalgebra::DVector<f64> {
    let entry = |row, candidate| {
        let is_on = gramian.schedule.is_on(candidate) != toggled.contains(&candidate);
        gramian.candidates.column(candidate)[row]
            * gramian.propagator.units()[row]
            * f64::from(is_on)
    };
    DMatrix::from_fn(STATES, HORIZON * INPUTS, entry).singular_values().map(|value| value * value)
}

fn level(gramian: &Gramian<f64>, toggled: &[usize]) -> f64 {
    let spectrum = spectrum(gramian, toggled);
    let trace = spectrum.map(|value| 1.0 / (value - gramian.shift)).sum();
    match gramian.cost {
        _ if spectrum.min() <= gramian.shift => f64::INFINITY,
        Cost::TrInv | Cost::LambdaMin => -(gramian.shift + 1.0 / trace).ln(),
        Cost::Logdet => -spectrum.map(f64::ln).mean(),
        Cost::Tr => -spectrum.sum().ln(),
    }
}

fn plant(random: &mut Random) -> ([f64; STATES * STATES], [f64; STATES * INPUTS]) {
    let a = [0; STATES * STATES].map(|_| random.jitter::<f64>() * 0.35);
    // One state is in other units.
    let unit = |index| if index % STATES == 0 { 100.0 } else { 1.0 };
    (a, core::array::from_fn(|index| random.jitter::<f64>() * unit(index)))
}

/// An engine with every other candidate on, and no factor yet.
fn half_on<'a>(problem: &Problem<f64>, cost: Cost, memory: &'a mut Vec<u8>) -> Gramian<'a, f64> {
    memory.resize(problem.workspace_size().unwrap(), 0);
    let mut gramian = Gramian::new(problem, Kernels::new(true), &mut Arena::new(memory));
    (0..HORIZON).for_each(|age| gramian.build(problem, age));
    (0..HORIZON * INPUTS).step_by(2).for_each(|candidate| gramian.schedule.set(candidate, true));
    gramian.cost = cost;
    gramian
}

#[test]
fn a_tableau_predicts_its_replacements_and_trades() {
    let mut random = Random::new(2, 0);
    for cost in [Cost::TrInv, Cost::Logdet] {
        let (a, b) = plant(&mut random);
        let (mut memory, mut members, mut moves) = (vec![], [0; STATES], [0, 0]);
        let mut gramian =
            half_on(&Problem::new((STATES, INPUTS), &a, &b, 2, HORIZON), cost, &mut memory);
        let mut tableau = Tableau::new(&mut gramian, &mut members, 0..HORIZON);
        tableau.reset();
        while matches!(tableau.grow(), Progress::Running) {}
        assert_eq!(tableau.gramian.schedule.active().count(), STATES);
        // The level of `Logdet` leaves out the states' units.
        let offset = tableau.gramian.level() - level(tableau.gramian, &[]);
        assert!(cost == Cost::Logdet || offset.abs() < 1e-9);
        for round in 0..4000 {
            let rows = [random.below(STATES), random.below(STATES)];
            let entering = rows.map(|_| random.below(HORIZON * INPUTS));
            let is_free = entering.iter().all(|&candidate| tableau.may_enter(candidate));
            if rows[0] == rows[1] || entering[0] == entering[1] || !is_free {
                continue;
            }
            let (count, trade, most) = (1 + round % 2, Trade { rows, entering }, 1.0);
            let mut predicted = None;
            if count == 1 {
                tableau.replacements(rows[0], entering[0] / INPUTS, most, |candidate, change| {
                    predicted = predicted.or((candidate == entering[0]).then_some(change));
                });
            } else {
                predicted = tableau.trade_change(trade, most);
            }
            let toggled =
                [&entering[..count], &rows.map(|row| tableau.member(row))[..count]].concat();
            let truth = level(tableau.gramian, &toggled) - level(tableau.gramian, &[]);
            if truth > 0.69 {
                assert!(predicted.is_none_or(|change| change > 0.68), "{predicted:?} {truth}");
                continue;
            }
            assert!(
                truth < -1.0 || (predicted.unwrap() - truth).abs() < 0.01,
                "{predicted:?} {truth}"
            );
            if truth < 0.4 {
                if count == 1 {
                    tableau.replace(rows[0], entering[0])
                } else {
                    tableau.trade(trade)
                }
                moves[count - 1] += 1;
                assert!(
                    (tableau.gramian.level() - offset - level(tableau.gramian, &[])).abs() < 1e-6
                );
            }
        }
        assert!(moves.iter().all(|&count| count > 20), "{moves:?}");
    }
}

#[test]
fn predicted_changes_are_true_through_a_long_run_of_updates() {
    let mut random = Random::new(1, 0);
    for cost in [Cost::TrInv, Cost::LambdaMin, Cost::Logdet, Cost::Tr] {
        let (a, b) = plant(&mut random);
        let mut memory = vec![];
        let mut gramian =
            half_on(&Problem::new((STATES, INPUTS), &a, &b, 2, HORIZON), cost, &mut memory);
        gramian.refactor().unwrap();
        if cost == Cost::LambdaMin {
            gramian.sharpen(0.5);
        }
        for round in 0..400 {
            let mut chosen = vec![];
            for on in [false, false, true, true] {
                let mut draws = core::iter::repeat_with(|| random.below(HORIZON * INPUTS));
                chosen.push(
                    draws
                        .find(|c| gramian.schedule.is_on(*c) == on && !chosen.contains(c))
                        .unwrap(),
                );
            }
            let (toggled, predicted) = if round % 2 == 0 {
                (&chosen[1..3], gramian.swap_change(chosen[1], chosen[2], f64::INFINITY))
            } else {
                (&chosen[..], gramian.trade_change(chosen[..].try_into().unwrap(), f64::INFINITY))
            };
            let truth = level(&gramian, toggled) - level(&gramian, &[]);
            assert!(
                predicted == truth || (predicted - truth).abs() < 1e-7,
                "{cost:?} {predicted} {truth}"
            );
            assert!(truth > 0.3 || gramian.commit(toggled, predicted) == Commit::Kept);
            assert!((gramian.level() - level(&gramian, &[])).abs() < 1e-9);

            if cost == Cost::TrInv {
                gramian.diagonalise();
                let (v, u) = (random.below(HORIZON * INPUTS), random.below(HORIZON * INPUTS));
                if !gramian.schedule.is_on(v) && gramian.schedule.is_on(u) {
                    let least = spectrum(&gramian, &[v, u]).min();
                    assert!(
                        (gramian.least_eigenvalue_after(v, Some(u), least / 9.0).unwrap() / least
                            - 1.0)
                            .abs()
                            < 1e-7
                    );
                    assert_eq!(gramian.least_eigenvalue_after(v, Some(u), least * 1.001), None);
                }
            }
        }
    }
}

#[test]
fn an_old_leverage_bounds_a_gain_while_the_schedule_grows() {
    let mut random = Random::new(3, 0);
    for (cost, slack) in [(Cost::TrInv, 0.0), (Cost::TrInv, 1e-3), (Cost::Logdet, 1e-3)] {
        let (a, b) = plant(&mut random);
        let mut memory = vec![];
        let mut gramian =
            half_on(&Problem::new((STATES, INPUTS), &a, &b, 2, HORIZON), cost, &mut memory);
        if slack > 0.0 {
            gramian.schedule.clear();
        }
        gramian.set_slack(slack).unwrap();
        gramian.begin_growth();
        assert!(gramian.gain_ceiling_in_growth(1) >= gramian.gain(1));
        for added in (1..HORIZON * INPUTS).step_by(2) {
            gramian.toggle(&[added]).unwrap();
            for candidate in [(); 10].map(|()| random.below(HORIZON * INPUTS)) {
                let ceiling = gramian.gain_ceiling_in_growth(candidate);
                assert!(gramian.gain(candidate) <= ceiling * (1.0 + 1e-9), "{cost:?} {slack}");
                assert!(gramian.gain_ceiling_in_growth(candidate).is_finite());
            }
        }
    }
}
