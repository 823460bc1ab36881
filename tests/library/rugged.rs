//! Problems in which little more than a basis matters, so that chains improve one alone.

use crate::reference::*;
use sparsact::{Cost, Effort, Method, Options, Solver};

const ENERGIES: [Cost; 3] = [Cost::TrInv, Cost::LambdaMin, Cost::Logdet];

fn balanced(cost: Cost) -> Options<'static, f64> {
    options(cost, Method::Auto, Effort::Balanced)
}

/// A chain of the default effort, alone.
fn one_chain(cost: Cost) -> Options<'static, f64> {
    let mut options = balanced(cost);
    options.work = Some(1);
    options
}

/// The work of a whole solve, which must give a true answer.
fn work_of(case: &Case, options: &Options<f64>) -> u64 {
    let problem = case.problem();
    let mut workspace = workspace(&problem);
    let mut solver = Solver::new(&problem, options, &mut workspace).unwrap();
    while !solver.advance(u64::MAX) {}
    case.verify(&(solver.outcome(), solver.schedule().to_vec()), options.cost);
    solver.work()
}

/// Its schedules are too many for `auto` to try a proof, but each block's are few. So the optimum of the
/// whole is known, since the blocks take turns.
fn two_blocks(dice: &mut Dice, cost: Cost) -> (Case, f64) {
    let (n, m) = (5, 4);
    let blocks = [(); 2].map(|()| dice.dense_case((n, m), 0.9, 1, n));
    let mut whole = Case::new(Matrix::zeros(2 * n, 2 * n), Matrix::zeros(2 * n, 2 * m), 1, 2 * n);
    let mut optima = Vec::new();
    for (place, block) in blocks.iter().enumerate() {
        whole.a.view_mut((place * n, place * n), (n, n)).copy_from(&block.a);
        whole.b.view_mut((place * n, place * m), (n, m)).copy_from(&block.b);
        // The second block has the odd steps, which end the horizon.
        let b = if place == 0 { &block.a * &block.b } else { block.b.clone() };
        optima.push(Case::new(&block.a * &block.a, b, 1, n).optimum(cost).unwrap());
    }
    let is_open = |flag: usize| flag / (2 * m) % 2 == flag % (2 * m) / m;
    whole.available = Some((0..4 * n * m).map(|flag| u8::from(is_open(flag))).collect());
    (whole, if cost == Cost::LambdaMin { optima[0].max(optima[1]) } else { optima[0] + optima[1] })
}

#[test]
fn the_optimum_of_two_blocks_is_that_of_each_by_exhaustive_search() {
    let mut dice = Dice::new(70);
    for cost in ENERGIES.repeat(3) {
        let (case, optimum) = two_blocks(&mut dice, cost);
        let design = case.design(&balanced(cost));
        assert!(!design.0.optimal);
        let over = cost.ratio(case.verify(&design, cost), optimum, case.dimension());
        assert!((over - 1.0).abs() < 1e-6, "{cost:?} {over}");
    }
}

#[test]
fn every_limit_is_kept_and_the_first_schedule_is_bettered() {
    let (mut dice, mut gains) = (Dice::new(71), Vec::new());
    for (round, cost) in ENERGIES.repeat(4).into_iter().enumerate() {
        let (n, m, h) = (14, 7, 10);
        let mut case = dice.dense_case((n, m), 0.3, 2, h);
        match round % 4 {
            0 => case.budgets = Some((0..h).map(|step| [2, 0, 3, 2][step % 4]).collect()),
            1 => case.available = Some((0..h * m).map(|_| dice.pick(&[0, 1, 1, 1])).collect()),
            2 => case.weights = Some((0..m).map(|_| dice.pick(&[0.1, 1.0, 10.0])).collect()),
            _ => case.outputs = Some(dice.dense(n - 2, n)),
        }
        let [first, annealed] = [options(cost, Method::Auto, Effort::Fast), one_chain(cost)]
            .map(|options| case.verify(&case.design(&options), cost));
        gains.push(cost.ratio(first, annealed, case.dimension()));
    }
    assert!(gains.iter().all(|&gain| gain > 1.0 - 1e-9), "{gains:?}");
    assert!(gains.iter().filter(|&&gain| gain > 1.02).count() > gains.len() / 2, "{gains:?}");
}

#[test]
fn slices_and_stops_meet_a_basis_at_any_stage() {
    let mut dice = Dice::new(72);
    for cost in ENERGIES {
        let case = dice.dense_case((11, 6), 0.4, 2, 8);
        let (problem, mut options) = (case.problem(), one_chain(cost));
        let (whole, mut workspace) = (case.design(&options), workspace(&problem));
        options.vectorise = false;
        let mut solver = Solver::new(&problem, &options, &mut workspace).unwrap();
        let mut first_piece = None;
        for piece in 0.. {
            if solver.advance(0) {
                break;
            }
            first_piece = first_piece.or(solver.outcome().cost.map(|_| piece));
        }
        assert_eq!((solver.outcome(), solver.schedule().to_vec()), whole);
        for later in 1..40 {
            let mut solver = Solver::new(&problem, &options, &mut workspace).unwrap();
            (0..first_piece.unwrap() + later).for_each(|_| assert!(!solver.advance(0)));
            solver.stop();
            case.verify(&(solver.outcome(), solver.schedule().to_vec()), cost);
        }
    }
}

/// A ring with shortcuts that contracts, and whose every node can be driven.
fn contracting_network(dice: &mut Dice, nodes: usize, sparsity: usize) -> Case {
    let mut links = Matrix::zeros(nodes, nodes);
    for node in 0..nodes {
        for other in [node + 1, node + dice.between(2, nodes - 2)] {
            links[(node, other % nodes)] = dice.pick(&[0.05, 0.1, 0.15]);
        }
    }
    let a = &links + links.transpose();
    Case::new(a, Matrix::identity(nodes, nodes), sparsity, nodes.div_ceil(sparsity) + 2)
}

#[test]
fn the_seeds_end_near_each_other_on_contracting_networks() {
    let mut dice = Dice::new(74);
    for (nodes, sparsity) in [(20, 8), (20, 4), (19, 3)] {
        let case = contracting_network(&mut dice, nodes, sparsity);
        let costs = [0, 1, 2, 3].map(|seed| {
            let mut options = balanced(Cost::TrInv);
            options.seed = seed;
            case.verify(&case.design(&options), Cost::TrInv)
        });
        let least = costs.into_iter().fold(f64::MAX, f64::min);
        assert!(costs.iter().all(|&cost| cost < 1.15 * least), "{sparsity} {costs:?}");
    }
}

#[test]
fn chains_that_agree_end_early() {
    let hard = Dice::new(73).dense_case((20, 10), 1.0, 1, 20);
    // With every channel alike but for its size, each step's best is plain.
    let mut easy = hard.clone();
    easy.b = Matrix::from_fn(20, 10, |row, column| hard.b[(row, 0)] * (1.0 + column as f64));
    let [hard, easy] = [hard, easy].map(|case| work_of(&case, &balanced(Cost::TrInv)));
    assert!(4 * easy < hard, "{easy} {hard}");
}
