//! Outcomes in words.

use crate::commands::solve::Solution;
use crate::plant::precision::Float;
use sparsact::{Infeasibility, Reason, Status};

pub fn reason_name(reason: Reason) -> &'static str {
    match reason {
        Reason::SparsityTooSmall => "sparsity-too-small",
        Reason::HorizonTooShort => "horizon-too-short",
        _ => "uncontrollable",
    }
}

/// `0-3, 7` for `[0, 1, 2, 3, 7]`.
fn ranges(numbers: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(", ")
}

fn remedy(why: &Infeasibility) -> String {
    match (why.reason, why.min_sparsity, why.min_horizon) {
        (Reason::HorizonTooShort, Some(s), Some(h)) => {
            format!("the horizon is too short: {h} would do, or sparsity {s}")
        }
        (Reason::HorizonTooShort, _, Some(h)) => format!("the horizon is too short: {h} would do"),
        (_, Some(s), Some(h)) => {
            format!("the sparsity is too small: {s} would do, with horizon {h}")
        }
        (_, Some(s), _) => format!("the sparsity is too small: {s} would do"),
        _ => "the plant is uncontrollable, even with every available channel on".into(),
    }
}

/// What a status means for a given schedule of this rank.
pub fn status(status: Status, rank: usize, dimension: usize) -> String {
    match status {
        Status::IllConditioned => "this precision cannot tell, or cannot give a trustworthy cost; try fewer \"outputs\", a longer sample time or a higher sparsity".into(),
        Status::RankDeficient => format!("the schedule has rank {rank} of {dimension}"),
        Status::NotFound => "no schedule was found within \"max_switches\"; one may exist".into(),
        Status::Stopped => "stopped before any schedule was found".into(),
        _ => String::new(),
    }
}

pub fn solution<T: Float>(solution: &Solution<T>, dimension: usize) -> String {
    let outcome = &solution.outcome;
    let Some(why) = &outcome.infeasibility else {
        let was_cut_short = outcome.status == Status::Ok && !outcome.finished;
        return if was_cut_short {
            "stopped early, with the best schedule so far".into()
        } else {
            status(outcome.status, outcome.rank, dimension)
        };
    };
    let mut message =
        format!("{}; the highest rank is {} of {dimension}", remedy(why), outcome.rank);
    if !solution.bottleneck_steps.is_empty() {
        message += &format!(
            "; one more channel would help at steps {}",
            ranges(&solution.bottleneck_steps)
        );
    }
    if !solution.bottleneck_channels.is_empty() {
        message += &format!(
            "; unavailable actuators that would help: {}",
            ranges(&solution.bottleneck_channels)
        );
    }
    message
}
