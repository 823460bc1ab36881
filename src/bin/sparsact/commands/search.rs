//! The flags of a search, as the desk takes them.

use crate::arguments::{Paper, PlantSource, Search, SweptCost};
use sparsact::Options;
use sparsact::desk::{self, Choice, Settings};

/// `paper` is given where the subcommand has those flags.
pub fn settings(search: &Search, paper: Option<&Paper>) -> desk::Search {
    let mut options = Options::default();
    options.method = search.method;
    options.effort = search.effort;
    options.work = search.work;
    options.seed = search.seed;
    options.node_limit = search.node_limit.unwrap_or(options.node_limit);
    if let Some(paper) = paper {
        options.slack = paper.slack;
        options.mcmc_start = paper.mcmc_start;
        options.repair = !paper.no_repair;
        options.rank_check = !paper.no_rank_check;
        options.initial_temperature =
            paper.initial_temperature.unwrap_or(options.initial_temperature);
        options.final_temperature = paper.final_temperature.unwrap_or(options.final_temperature);
        options.cooling = paper.cooling.unwrap_or(options.cooling);
        options.iterations = paper.iterations.unwrap_or(options.iterations);
    }
    desk::Search { options, threads: search.threads.map(|threads| threads as usize) }
}

/// What an answer's JSON records of them.
pub fn recorded(
    cost: SweptCost,
    (search, paper): (&Search, Option<&Paper>),
    plant: &PlantSource,
) -> Settings {
    let PlantSource { precision, sample_time, .. } = *plant;
    Settings {
        cost: cost.name(),
        search: settings(search, paper),
        precision,
        sample_time,
        max_cost: None,
    }
}
