//! The solver for large sparse networks, on small ones that nalgebra can check.

use crate::reference::{Case, Dice, Matrix, fast};
use sparsact::{Alone, Cost, Crew, Effort, Error, Network, Options, Outcome, Sparse, Status};
use std::ops::ControlFlow;

/// Runs the parts last first, each on a thread of its own.
struct Crowd;

impl Crew<f64> for Crowd {
    fn share(
        &self,
        output: &mut [f64],
        scratch: &mut [f64],
        length: usize,
        task: sparsact::PartTask<f64>,
    ) {
        let parts = output.chunks_mut(length).zip(scratch.chunks_mut(length)).enumerate().rev();
        std::thread::scope(|scope| {
            parts.for_each(|(part, (output, scratch))| {
                drop(scope.spawn(move || task(part, output, scratch)))
            });
        });
    }
}

fn compressed(matrix: &Matrix) -> (Vec<u32>, Vec<u32>, Vec<f64>) {
    let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    for column in matrix.column_iter() {
        for (row, &value) in (0..).zip(&column).filter(|&(_, &value)| value != 0.0) {
            rows.push(row);
            values.push(value);
        }
        starts.push(rows.len() as u32);
    }
    (starts, rows, values)
}

/// `calls` is how many calls of the progress function may go by before it stops the solve.
fn design(
    case: &Case,
    options: &Options<f64>,
    crew: &dyn Crew<f64>,
    mut calls: usize,
) -> Result<(Outcome<f64>, Vec<u8>), Error> {
    let (a, b) = (compressed(&case.a), compressed(&case.b));
    let matrices = [&a, &b].map(|(starts, rows, values)| Sparse::new(starts, rows, values));
    let network = Network::new(matrices[0], matrices[1], case.sparsity, case.horizon);
    let bytes = sparsact::network_workspace_size::<f64>(
        case.a.nrows(),
        case.inputs,
        case.horizon,
        a.2.len(),
    );
    let (mut workspace, mut schedule) =
        (vec![0xFF; bytes.unwrap() + 1], vec![0; case.horizon * case.inputs]);
    let progress = &mut |_: &Outcome<f64>, share: f64| {
        assert!((0.0..=1.0).contains(&share));
        calls -= 1;
        if calls == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let outcome = sparsact::design_network(
        &network,
        options,
        crew,
        progress,
        &mut schedule,
        &mut workspace[1..],
    )?;
    Ok((outcome, schedule))
}

/// A directed network, with actuators on one or two nodes each.
fn network(dice: &mut Dice, n: usize, m: usize) -> Case {
    let (mut a, mut b) = (Matrix::identity(n, n) * 0.8, Matrix::zeros(n, m));
    for node in 0..n {
        a[((node + 1) % n, node)] += 0.3;
        a[(dice.between(0, n - 1), node)] -= 0.15;
    }
    for channel in 0..m {
        b[(channel * n / m, channel)] = 1.0;
        b[(dice.between(0, n - 1), channel)] += dice.pick(&[0.0, 0.5]);
    }
    Case::new(a, b, n.div_ceil(5).min(m), 14)
}

#[test]
fn its_cost_is_true_and_near_that_of_the_general_solver() {
    let (mut dice, mut product) = (Dice::new(70), 1.0);
    for (n, m) in [(1, 1), (7, 7), (48, 48), (61, 90), (62, 40), (101, 101)] {
        let case = network(&mut dice, n, m);
        let found = design(&case, &fast(), &Alone, usize::MAX).unwrap();
        let cost = case.verify(&found, Cost::TrInv);
        product *= cost / case.design(&fast()).0.cost.unwrap();
        let mut options = fast();
        options.effort = Effort::Thorough;
        assert!(design(&case, &options, &Alone, usize::MAX).unwrap().0.cost <= found.0.cost);
    }
    assert!(product < 1.5, "{product}");
}

#[test]
fn threads_and_kernels_change_no_bit() {
    let case = network(&mut Dice::new(71), 101, 101);
    let mut portable = fast();
    portable.vectorise = false;
    assert_eq!(
        design(&case, &fast(), &Alone, usize::MAX),
        design(&case, &portable, &Crowd, usize::MAX)
    );
}

#[test]
fn it_stops_with_its_best_and_leaves_what_it_cannot_do() {
    let mut case = network(&mut Dice::new(72), 30, 30);
    assert_eq!(design(&case, &fast(), &Alone, 1).unwrap().0.status, Status::Stopped);
    let stopped = design(&case, &Options::default(), &Alone, 4 * case.horizon).unwrap();
    assert!(!stopped.0.finished && case.verify(&stopped, Cost::TrInv) > 0.0);
    let mut bounded = fast();
    bounded.bound = true;
    assert_eq!(design(&case, &bounded, &Alone, usize::MAX), Err(Error::Unsupported));
    for gain in [0.0, 1e-4, 1e200] {
        case.a = Matrix::identity(30, 30) * gain;
        assert_eq!(
            design(&case, &fast(), &Alone, usize::MAX).unwrap().0.status,
            Status::IllConditioned
        );
    }
}
