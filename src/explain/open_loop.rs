//! The words for an open-loop design.

use super::writer::Writer;
use crate::model::{Infeasibility, Reason, Status};

pub(super) const CUT_SHORT: &str = "stopped early, with the best schedule so far";

pub(super) fn write_status(writer: &mut Writer, status: Status, rank: usize, dimension: usize) {
    match status {
        Status::IllConditioned => {
            writer
                .text("this precision cannot tell, or cannot give a trustworthy cost; try fewer ");
            writer.key("outputs", "Outputs");
            writer.text(", a longer sample time or a higher sparsity");
        }
        Status::RankDeficient => writer.fill("the schedule has rank # of #", &[rank, dimension]),
        Status::NotFound => {
            writer.text("no schedule was found within ");
            writer.key("max_switches", "MaxSwitches");
            writer.text("; one may exist");
        }
        Status::Stopped => writer.text("stopped before any schedule was found"),
        Status::Ok | Status::Infeasible => {}
    }
}

pub(super) fn write_remedy(writer: &mut Writer, why: Infeasibility) {
    match (why.reason, why.min_sparsity, why.min_horizon) {
        (Reason::HorizonTooShort, sparsity, Some(horizon)) => {
            writer.fill("the horizon is too short: # would do", &[horizon]);
            sparsity.inspect(|&sparsity| writer.fill(", or sparsity #", &[sparsity]));
        }
        (_, Some(sparsity), horizon) => {
            writer.fill("the sparsity is too small: # would do", &[sparsity]);
            horizon.inspect(|&horizon| writer.fill(", with horizon #", &[horizon]));
        }
        _ => writer.text("the plant is uncontrollable, even with every available channel on"),
    }
}
