//! The answer of `lqr` and of `kalman`.

use super::answer::{Answer, Verdict};
use super::header::{self, Header, Law};
use super::layout::{advice, labelled, number, number_or_dash, optimality, status_line};
use super::options::options_json;
use super::plot::{self, Panel, Scale};
use super::raster;
use crate::arguments::{Idle, Loop, SweptCost, name_of};
use crate::commands::feedback::Closed;
use crate::commands::periods::Tried;
use crate::formats::Array;
use crate::formats::schedule::{FORMAT_VERSION, HELD_LABEL, channel_lists, widest};
use crate::formats::table::GAIN_LABEL;
use anyhow::Result;
use serde_json::{Value, json};
use sparsact::Status;

impl Closed<'_> {
    fn row_length(&self) -> usize {
        self.design.best.gains.len() / self.design.best.schedule.len()
    }

    /// For each step, the row of each channel that is on.
    fn rows_by_step(&self) -> Vec<Vec<&[f64]>> {
        let (best, m) = (&self.design.best, self.plant.inputs);
        let rows: Vec<_> = best.gains.chunks(self.row_length()).collect();
        let steps = channel_lists(&best.schedule, m).into_iter().enumerate();
        steps
            .map(|(step, on)| on.into_iter().map(|channel| rows[step * m + channel]).collect())
            .collect()
    }

    /// The same with every step padded to one number of slots.
    fn gains_by_slot(&self) -> Result<Array> {
        let slots = widest(&self.design.best.schedule, self.plant.inputs).max(1);
        let mut values = Vec::new();
        for (step, rows) in self.rows_by_step().iter().enumerate() {
            values.extend(rows.concat());
            values.resize((step + 1) * slots * self.row_length(), 0.0);
        }
        Array::new(vec![self.plant.horizon, slots, self.row_length()], values)
    }

    fn named_cost(&self) -> String {
        format!("{} {}", name_of(self.own.kind), number_or_dash(self.design.best.cost))
    }

    fn merits(&self, cost: f64) -> Vec<(&'static str, String)> {
        let best = &self.design.best;
        let meaning = match (self.own.kind, self.own.idle) {
            (Loop::Kalman, _) => "the mean squared error of a prediction",
            (_, Idle::Hold) => "the mean of x'Qx + u'Ru; idle actuators hold",
            _ => "the mean of x'Qx + u'Ru; idle actuators give zero",
        };
        let mut facts = vec![
            ("cost", format!("{} ({meaning})", number(cost))),
            ("round robin", best.round_robin.map_or("does not stabilise the plant".into(), number)),
            ("decay", format!("{} a step", number_or_dash(best.decay))),
        ];
        facts.extend(optimality(best.optimal, best.lower_bound.map(|bound| (bound, cost / bound))));
        facts
    }
}

impl Answer for Closed<'_> {
    fn verdict(&self) -> Verdict {
        Verdict::of(self.design.best.status)
    }

    fn text(&self) -> String {
        let (plant, design) = (&self.plant, &self.design);
        let mut text = raster::title(plant, design.sparsity, "period");
        let mut facts = vec![("status", status_line(design.best.status, &design.best.message))];
        if let Some(cost) = design.best.cost {
            text += &raster::grid(plant, &design.best.schedule);
            facts.extend(self.merits(cost));
        }
        if design.tried.len() > 1 {
            let outcome = |tried: &Tried| {
                format!(
                    "{}: {}",
                    tried.horizon,
                    tried.cost.map_or(tried.status.name().into(), number)
                )
            };
            facts
                .push(("periods", design.tried.iter().map(outcome).collect::<Vec<_>>().join(", ")));
        }
        facts.extend(self.cure.as_deref().map(advice));
        facts.push(("time", format!("{:.1} ms", design.seconds * 1e3)));
        text + &labelled(&facts)
    }

    fn json(&self) -> Value {
        let Self { plant, own, design, arguments, .. } = self;
        let (best, is_ok) = (&design.best, design.best.status == Status::Ok);
        let period = |tried: &Tried| json!({ "horizon": tried.horizon, "status": tried.status.name(), "cost": tried.cost });
        json!({
            "format_version": FORMAT_VERSION,
            "kind": name_of(own.kind),
            "status": best.status.name(),
            "message": best.message,
            "try": self.cure,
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
            "periods": design.tried.iter().map(period).collect::<Value>(),
            "states": plant.states,
            "channels": plant.inputs,
            "sparsity": plant.budgets().map_or(json!(design.sparsity), |budgets| json!(budgets)),
            "horizon": plant.horizon,
            "idle": (own.kind == Loop::Lqr).then(|| name_of(own.idle)),
            "sample_time": plant.sample_time,
            "seed": arguments.search.seed,
            "options": options_json(SweptCost::Closed(own.kind), &arguments.search, None, arguments.plant.precision),
            "plant_digest": self.digest,
            "same_plant": self.is_same_plant,
            "seconds": design.seconds,
            "gains": is_ok.then(|| self.rows_by_step()),
        })
    }

    /// The schedule's table, with each step's gains after its flags.
    fn table(&self) -> Vec<Vec<String>> {
        let (plant, best) = (&self.plant, &self.design.best);
        let mut rows = raster::rows(plant, &best.schedule);
        let names = plant.channel_labels();
        let on_states = (0..plant.states).map(|state| format!(" by x{state}"));
        let on_held = names.iter().map(|name| format!("{HELD_LABEL}{name}"));
        let entries: Vec<_> = on_states.chain(on_held).take(self.row_length()).collect();
        for name in &names {
            rows[0].extend(entries.iter().map(|entry| format!("{GAIN_LABEL}{name}{entry}")));
        }
        for (row, gains) in
            rows[1..].iter_mut().zip(best.gains.chunks(plant.inputs * self.row_length()))
        {
            row.extend(gains.iter().map(|gain| format!("{gain:?}")));
        }
        rows
    }

    /// A page of `gains` is `K` or `M` itself, with zeros for the channels that are off.
    fn matrices(&self) -> Result<Vec<(&'static str, Array)>> {
        let (plant, best) = (&self.plant, &self.design.best);
        let rows =
            Array::new(vec![plant.horizon, plant.inputs, self.row_length()], best.gains.clone())?;
        let gains = if plant.sensors { rows.transposed() } else { rows };
        Ok(vec![("schedule", raster::matrix(plant, &best.schedule)?), ("gains", gains)])
    }

    fn header(&self) -> Result<String> {
        let Self { plant, arguments, digest, .. } = self;
        let (cost, decay) = (self.named_cost(), number_or_dash(self.design.best.decay));
        let header = Header {
            prefix: header::prefix(arguments.prefix.as_deref(), &arguments.output),
            plant,
            schedule: &self.design.best.schedule,
            summary: format!("Cost: {cost}. Decay: {decay} a step. Plant digest: {digest}."),
            precision: arguments.plant.precision,
        };
        let gains = &self.gains_by_slot()?;
        Ok(header.render(if plant.sensors { Law::Filter(gains) } else { Law::Regulator(gains) }))
    }

    fn plot(&self) -> Result<String> {
        let (plant, responses) = (&self.plant, &self.design.responses);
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
        let steps = channel_lists(&self.design.best.schedule, plant.inputs);
        plot::raster(
            &format!("{}: {}", plant.name, self.named_cost()),
            &plant.channel_labels(),
            &steps,
            &[panel],
        )
    }
}
