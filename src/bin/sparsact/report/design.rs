//! The answer of `design`.

use super::answer::{Answer, Verdict};
use super::header::{self, Header, Law};
use super::layout::{advice, labelled, number, number_or_dash, optimality, status_line};
use super::options::options_json;
use super::{plot, raster};
use crate::arguments::{SweptCost, name_of};
use crate::commands::design::Designed;
use crate::formats::Array;
use crate::formats::schedule::{FORMAT_VERSION, channel_lists};
use anyhow::Result;
use serde_json::{Value, json};
use sparsact::Status;

impl Designed<'_> {
    fn schedule(&self) -> &[u8] {
        self.found.schedule.as_deref().unwrap_or_default()
    }

    fn named_cost(&self) -> String {
        format!("{} {}", name_of(self.arguments.cost), number_or_dash(self.found.cost))
    }

    /// What a cost is beside full actuation and beside the optimum.
    fn comparisons(&self, cost: f64) -> Vec<(&'static str, String)> {
        let kind = self.arguments.cost;
        let mut facts = vec![("cost", format!("{} ({})", number(cost), name_of(kind)))];
        if let Some(all_on) = self.fully_actuated {
            let label = if self.plant.sensors { "every sensor on" } else { "every actuator on" };
            facts.push((label, all_on.map_or("beyond this precision".into(), number)));
        }
        let ratio = |bound| sparsact::Cost::from(kind).ratio(cost, bound, self.plant.dimension());
        let bound = self.found.lower_bound.map(|bound| (bound, ratio(bound)));
        facts.extend(optimality(self.found.optimal, bound));
        if self.arguments.bound && bound.is_none() {
            facts.push((
                "lower bound",
                "none: the solve was stopped, or early columns overflow".into(),
            ));
        }
        facts
    }
}

impl Answer for Designed<'_> {
    fn verdict(&self) -> Verdict {
        Verdict::of(self.found.status)
    }

    fn text(&self) -> String {
        let Self { plant, found, .. } = self;
        // What there is to say of a finished schedule has been said as a warning.
        let message =
            if found.status == Status::Ok && found.finished { "" } else { &found.message };
        let mut facts = vec![("status", status_line(found.status, message))];
        facts.extend(found.cost.into_iter().flat_map(|cost| self.comparisons(cost)));
        if found.repaired {
            facts.push((
                "repaired",
                "Algorithm 1 dead-ended, and was completed by augmenting paths".into(),
            ));
        }
        facts.extend(self.cure.as_deref().map(advice));
        facts.push(("time", format!("{:.1} ms", found.seconds * 1e3)));
        raster::title(plant, self.sparsity, "horizon")
            + &raster::grid(plant, self.schedule())
            + &labelled(&facts)
    }

    fn json(&self) -> Value {
        let Self { plant, found, arguments, .. } = self;
        let why = found.infeasibility;
        let mut json = json!({
            "format_version": FORMAT_VERSION,
            "status": found.status.name(),
            "message": found.message,
            "try": self.cure,
            "schedule": found.schedule.as_ref().map(|schedule| channel_lists(schedule, plant.inputs)),
            "cost": found.cost,
            "cost_error": found.cost_error,
            "lower_bound": found.lower_bound,
            "optimal": found.optimal,
            "rank": found.rank,
            "repaired": found.repaired,
            "finished": found.finished,
            "reason": why.map(|why| why.reason.name()),
            "min_sparsity": why.and_then(|why| why.min_sparsity),
            "min_horizon": why.and_then(|why| why.min_horizon),
            "bottleneck": why.map(|_| json!({ "steps": found.bottleneck_steps, "actuators": found.bottleneck_channels })),
            "states": plant.states,
            "channels": plant.inputs,
            "sparsity": plant.budgets().map_or(json!(self.sparsity), |budgets| json!(budgets)),
            "horizon": plant.horizon,
            "sensors": plant.sensors,
            "directions": plant.directions.as_ref().map(|_| plant.dimension()),
            "sample_time": plant.sample_time,
            "seed": arguments.search.seed,
            "options": options_json(SweptCost::Open(arguments.cost), &arguments.search, Some(&arguments.paper), arguments.plant.precision),
            "plant_digest": self.digest,
            "seconds": found.seconds,
        });
        if let Some(gains) = &self.gains {
            json["gains"] = gains.each_row().chunks(gains.rows()).map(|step| json!(step)).collect();
        }
        json
    }

    fn table(&self) -> Vec<Vec<String>> {
        raster::rows(&self.plant, self.schedule())
    }

    fn matrices(&self) -> Result<Vec<(&'static str, Array)>> {
        let mut matrices = vec![("schedule", raster::matrix(&self.plant, self.schedule())?)];
        matrices.extend(self.gains.clone().map(|gains| ("gains", gains)));
        Ok(matrices)
    }

    fn header(&self) -> Result<String> {
        let Self { plant, arguments, digest, .. } = self;
        let (method, seed) = (name_of(arguments.search.method), arguments.search.seed);
        let cost = self.named_cost();
        let header = Header {
            prefix: header::prefix(arguments.prefix.as_deref(), &arguments.output),
            plant,
            schedule: self.schedule(),
            summary: format!(
                "Cost: {cost}. Method: {method}, seed {seed}. Plant digest: {digest}."
            ),
            precision: arguments.plant.precision,
        };
        Ok(header.render(self.gains.as_ref().map_or(Law::Nothing, Law::Steering)))
    }

    fn plot(&self) -> Result<String> {
        let title = format!("{}: {}", self.plant.name, self.named_cost());
        let steps = channel_lists(self.schedule(), self.plant.inputs);
        plot::raster(&title, &self.plant.channel_labels(), &steps, &[])
    }
}
