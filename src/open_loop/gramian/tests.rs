//! The fast scores against costs computed from scratch.

use super::engine::Gramian;
use super::moves::Commit;
use crate::linalg::{Arena, Kernels, Random};
use crate::model::{Cost, Problem};
use nalgebra::DMatrix;
use std::vec;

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

#[test]
fn predicted_changes_are_true_through_a_long_run_of_updates() {
    let mut random = Random::new(1, 0);
    for cost in [Cost::TrInv, Cost::LambdaMin, Cost::Logdet, Cost::Tr] {
        let a = [0; STATES * STATES].map(|_| random.jitter::<f64>() * 0.35);
        // One state is in other units.
        let b: [f64; STATES * INPUTS] = core::array::from_fn(|index| {
            random.jitter::<f64>() * if index % STATES == 0 { 100.0 } else { 1.0 }
        });
        let problem = Problem::new((STATES, INPUTS), &a, &b, 2, HORIZON);
        let mut memory = vec![0; problem.workspace_size().unwrap()];
        let mut gramian = Gramian::new(&problem, Kernels::new(true), &mut Arena::new(&mut memory));
        (0..HORIZON).for_each(|age| gramian.build(&problem, age));
        (0..HORIZON * INPUTS)
            .step_by(2)
            .for_each(|candidate| gramian.schedule.set(candidate, true));
        gramian.cost = cost;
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
