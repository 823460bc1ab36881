//! The words for an open-loop design.

use super::pen::Pen;
use crate::model::{Infeasibility, Reason, Status};

pub(super) const CUT_SHORT: &str = "stopped early, with the best schedule so far";

pub(super) fn write_status(pen: &mut Pen, status: Status, rank: usize, dimension: usize) {
    match status {
        Status::IllConditioned => {
            pen.text("this precision cannot tell, or cannot give a trustworthy cost; try fewer ");
            pen.key("outputs", "Outputs");
            pen.text(", a longer sample time or a higher sparsity");
        }
        Status::RankDeficient => pen.fill("the schedule has rank # of #", &[rank, dimension]),
        Status::NotFound => {
            pen.text("no schedule was found within ");
            pen.key("max_switches", "MaxSwitches");
            pen.text("; one may exist");
        }
        Status::Stopped => pen.text("stopped before any schedule was found"),
        Status::Ok | Status::Infeasible => {}
    }
}

pub(super) fn write_remedy(pen: &mut Pen, why: Infeasibility) {
    match (why.reason, why.min_sparsity, why.min_horizon) {
        (Reason::HorizonTooShort, sparsity, Some(horizon)) => {
            pen.fill("the horizon is too short: # would do", &[horizon]);
            sparsity.inspect(|&sparsity| pen.fill(", or sparsity #", &[sparsity]));
        }
        (_, Some(sparsity), horizon) => {
            pen.fill("the sparsity is too small: # would do", &[sparsity]);
            horizon.inspect(|&horizon| pen.fill(", with horizon #", &[horizon]));
        }
        _ => pen.text("the plant is uncontrollable, even with every available channel on"),
    }
}
