//! Outcomes in words.

use crate::reference::*;
use sparsact::{Dialect, Explanation, Solver, Status};

#[test]
fn each_dialect_has_its_own_names_and_numbering() {
    let mut case = Case::quadrotor(1, 11);
    case.available = Some((0..44).map(|flag| u8::from(flag / 4 != 4)).collect());
    let problem = case.problem();
    let mut workspace = workspace(&problem);
    let mut solver = Solver::new(&problem, &fast(), &mut workspace).unwrap();
    assert!(solver.advance(u64::MAX));
    let words = |dialect| solver.explanation().in_dialect(dialect).to_string();
    assert_eq!(
        words(Dialect::Command),
        "the sparsity is too small: 2 would do; the highest rank is 10 of 12; one more channel \
         would help at steps 0-3, 5-10; unavailable actuators that would help: 0-3"
    );
    assert!(words(Dialect::Matlab).starts_with("The sparsity"));
    assert!(
        words(Dialect::Matlab).ends_with("1-4, 6-11; unavailable actuators that would help: 1-4.")
    );

    let of =
        |status| Explanation::of_schedule(status, 0, 100).in_dialect(Dialect::Matlab).to_string();
    assert_eq!(of(Status::Ok), "");
    assert_eq!(of(Status::RankDeficient), "The schedule has rank 0 of 100.");
    assert!(of(Status::NotFound).contains("MaxSwitches"));
}
