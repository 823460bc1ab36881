//! The answer of `lqr` and of `kalman`.

use super::answer::{Answer, Asked, Verdict};
use super::layout::{advice, cure_arguments, header_prefix, labelled, optimality, status_line};
use super::options::options_json;
use super::plot::{self, Panel, Scale};
use super::raster;
use crate::arguments::{Feedback, Format, SweptCost};
use crate::formats::Array;
use crate::formats::schedule::{FORMAT_VERSION, HELD_LABEL};
use crate::formats::table::GAIN_LABEL;
use crate::limits::Machine;
use anyhow::Result;
use serde_json::{Value, json};
use sparsact::Status;
use sparsact::desk::{
    Candidate, Choice, DesignedLoop, LoopKind, Tried, channel_lists, number, number_or_dash,
};

/// A step's lists take the memory of so many numbers, beside those in them.
const NUMBERS_A_STEP: usize = 4;

impl Asked<'_, Feedback, DesignedLoop> {
    /// For each step, the row of each channel that is on.
    fn rows_by_step(&self) -> Vec<Vec<&[f64]>> {
        let (rows, m) = (self.best.gains.each_row(), self.plant.inputs);
        let steps = channel_lists(&self.best.schedule, m).into_iter().enumerate();
        steps
            .map(|(step, on)| on.into_iter().map(|channel| rows[step * m + channel]).collect())
            .collect()
    }

    fn merits(&self, cost: f64) -> Vec<(&'static str, String)> {
        let best = &self.best;
        let mut facts = vec![
            ("cost", format!("{} ({})", number(cost), self.own.meaning_of_cost())),
            ("round robin", best.round_robin.map_or("does not stabilise the plant".into(), number)),
            ("decay", format!("{} a step", number_or_dash(best.decay))),
        ];
        facts.extend(optimality(best.optimal, best.lower_bound.map(|bound| (bound, cost / bound))));
        facts
    }
}

impl Answer for Asked<'_, Feedback, DesignedLoop> {
    fn verdict(&self) -> Verdict {
        Verdict::of(self.best.status)
    }

    fn numbers(&self, format: Format) -> usize {
        let Candidate { schedule, gains, .. } = &self.best;
        let channels_on = schedule.iter().filter(|&&flag| flag != 0).count();
        let steps = schedule.len() / self.plant.inputs;
        match format {
            Format::Text | Format::Header => steps,
            Format::Json => channels_on * (gains.columns() + 2) + NUMBERS_A_STEP * steps,
            Format::Csv | Format::Mat => {
                gains.values.len() + schedule.len() + NUMBERS_A_STEP * steps
            }
        }
    }

    fn text(&self) -> String {
        let DesignedLoop { plant, best, tried, .. } = &self.answer;
        let mut text = raster::title(plant, best.sparsity, "period");
        let mut facts = vec![("status", status_line(best.status, &best.message))];
        if let Some(cost) = best.cost {
            text += &raster::grid(plant, &best.schedule);
            facts.extend(self.merits(cost));
        }
        if tried.len() > 1 {
            let outcome = |tried: &Tried| {
                format!(
                    "{}: {}",
                    tried.horizon,
                    tried.cost.map_or(tried.status.name().into(), number)
                )
            };
            facts.push(("periods", tried.iter().map(outcome).collect::<Vec<_>>().join(", ")));
        }
        facts.extend(self.cure.as_ref().map(advice));
        facts.push(("time", format!("{:.1} ms", self.seconds * 1e3)));
        text + &labelled(&facts)
    }

    fn json(&self) -> Value {
        let DesignedLoop { plant, own, best, tried, .. } = &self.answer;
        let (flags, is_ok) = (self.flags, best.status == Status::Ok);
        let period = |tried: &Tried| json!({ "horizon": tried.horizon, "status": tried.status.name(), "cost": tried.cost });
        json!({
            "format_version": FORMAT_VERSION,
            "kind": own.kind.name(),
            "status": best.status.name(),
            "message": best.message,
            "try": self.cure.as_ref().map(cure_arguments),
            "schedule": is_ok.then(|| channel_lists(&best.schedule, plant.inputs)),
            "cost": best.cost,
            "decay": best.decay,
            "round_robin_cost": best.round_robin,
            "lower_bound": best.lower_bound,
            "optimal": best.optimal,
            "admissible": is_ok.then_some(best.admissible),
            "finished": best.finished,
            "reason": best.obstacle.map(|obstacle| obstacle.name()),
            "mode": best.mode.map(|(growth, state)| json!({ "growth": growth, "state": state })),
            "periods": tried.iter().map(period).collect::<Value>(),
            "states": plant.states,
            "channels": plant.inputs,
            "sparsity": plant.budgets().map_or(json!(best.sparsity), |budgets| json!(budgets)),
            "horizon": plant.horizon,
            "idle": (own.kind == LoopKind::Lqr).then(|| own.idle.unwrap_or_default().name()),
            "sample_time": flags.plant.sample_time,
            "continuous_weights": own.has_continuous_weights,
            "seed": flags.search.seed,
            "options": options_json(SweptCost::Closed(own.kind), &flags.search, None, flags.plant.precision),
            "plant_digest": self.digest,
            "same_plant": self.is_same_plant,
            "seconds": self.seconds,
            "gains": is_ok.then(|| self.rows_by_step()),
        })
    }

    /// The schedule's table, with each step's gains after its flags.
    fn table(&self) -> Vec<Vec<String>> {
        let (plant, best) = (&self.plant, &self.best);
        let mut rows = raster::rows(plant, &best.schedule);
        let names = plant.channel_labels();
        let on_states = (0..plant.states).map(|state| format!(" by x{state}"));
        let on_held = names.iter().map(|name| format!("{HELD_LABEL}{name}"));
        let entries: Vec<_> = on_states.chain(on_held).take(best.gains.columns()).collect();
        for name in &names {
            rows[0].extend(entries.iter().map(|entry| format!("{GAIN_LABEL}{name}{entry}")));
        }
        for (row, gains) in
            rows[1..].iter_mut().zip(best.gains.values.chunks(plant.inputs * entries.len()))
        {
            row.extend(gains.iter().map(|gain| format!("{gain:?}")));
        }
        rows
    }

    /// A page of `gains` is `K` or `M` itself, with zeros for the channels that are off.
    fn matrices(&self) -> Result<Vec<(&'static str, Array)>> {
        let (plant, best) = (&self.plant, &self.best);
        let rows = best.gains.clone();
        let gains = if plant.sensors { rows.transposed() } else { rows };
        Ok(vec![("schedule", raster::matrix(plant, &best.schedule)?), ("gains", gains)])
    }

    fn header(&self) -> Result<String> {
        let prefix = header_prefix(&self.flags.prefix, &self.flags.output);
        Ok(self.answer.header(&self.gains_by_slot()).text(prefix, &Machine)?)
    }

    fn header_caveat(&self) -> Option<String> {
        self.answer.header(&Array::default()).caveat().map(|caveat| caveat.message)
    }

    fn plot(&self) -> Result<String> {
        let (plant, responses) = (&self.plant, &self.responses);
        let curve = |(name, lengths): (&str, &Vec<f64>)| {
            (name.to_owned(), (0..).map(f64::from).zip(lengths.iter().copied()).collect())
        };
        let what = if plant.sensors { "error" } else { "state" };
        let aside = if responses.len() > 1 { "" } else { "; round robin is unstable" };
        let panel = Panel {
            title: format!("the response from 1 in every {what}{aside}"),
            x: ("step".into(), Scale::Whole),
            y: (format!("length of the {what}"), Scale::Log),
            curves: ["this schedule", "round robin"]
                .into_iter()
                .zip(responses)
                .map(curve)
                .collect(),
            has_markers: false,
        };
        let steps = channel_lists(&self.best.schedule, plant.inputs);
        plot::raster(
            &format!("{}: {} {}", plant.name, self.own.kind.name(), number_or_dash(self.best.cost)),
            &plant.channel_labels(),
            &steps,
            &[panel],
        )
    }
}
