//! The answer of `lqg`, `lqr` and `kalman`.

use super::answer::{Answer, Asked, Verdict};
use super::layout::{advice, cure_arguments, header_prefix, labelled, optimality, status_line};
use super::options::options_json;
use super::plot::{self, Panel, Rows, Scale};
use super::{bus, gains, loops, raster, table};
use crate::arguments::{Feedback, Format, SweptCost};
use crate::commands::OnBus;
use crate::formats::Array;
use crate::formats::schedule::FORMAT_VERSION;
use crate::limits::Machine;
use anyhow::Result;
use serde_json::{Value, json};
use sparsact::Status;
use sparsact::desk::{
    Candidate, Choice, DesignedLoop, LoopKind, Tried, channel_lists, number, number_or_dash,
};

/// A step's lists take the memory of so many numbers, beside those in them.
const NUMBERS_A_STEP: usize = 4;

impl Asked<'_, Feedback, OnBus> {
    fn merits(&self, cost: f64) -> Vec<(&'static str, String)> {
        let best = &self.best;
        let mut facts =
            vec![("cost", format!("{} ({})", number(cost), self.own.meaning_of_cost()))];
        facts.extend(bus::parts(self));
        let failure = match self.own.bus.max_gaps {
            Some(_) => "breaks a gap, or does not stabilise the plant",
            None => "does not stabilise the plant",
        };
        facts.extend(table::loads(self));
        facts.extend([
            ("round robin", best.round_robin.map_or(failure.into(), number)),
            ("decay", format!("{} a step", number_or_dash(best.decay))),
            bus::margins(self),
        ]);
        facts.extend(optimality(best.optimal, best.lower_bound.map(|bound| (bound, cost / bound))));
        facts
    }
}

impl Answer for Asked<'_, Feedback, OnBus> {
    fn verdict(&self) -> Verdict {
        Verdict::of(self.best.status)
    }

    fn numbers(&self, format: Format) -> usize {
        let Candidate { schedule, gains, .. } = &self.best;
        let channels_on = schedule.iter().filter(|&&flag| flag != 0).count();
        let steps = schedule.len() / self.plant.channels();
        let row_length = gains.regulator.columns().max(gains.filter.columns());
        match format {
            Format::Text | Format::Header | Format::Dbc => steps,
            Format::Json => {
                channels_on * (row_length + 2) + NUMBERS_A_STEP * steps + gains.target.values.len()
            }
            Format::Csv | Format::Mat => gains.count() + schedule.len() + NUMBERS_A_STEP * steps,
        }
    }

    fn text(&self) -> String {
        let DesignedLoop { plant, best, tried, .. } = &self.designed;
        let mut text = raster::title(plant, best.sparsity, "period");
        let mut facts = vec![("status", status_line(best.status, &best.message))];
        facts.extend(bus::conditions(self));
        if let Some(cost) = best.cost {
            text += &match loops::has_row_for_each(self) {
                true => loops::grid(self),
                false => raster::grid(plant, &best.schedule),
            };
            if !self.loops.is_empty() {
                text += &loops::table(self);
            }
            text += &self.cycles.as_ref().map(table::text).unwrap_or_default();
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
        let DesignedLoop { plant, own, best, tried, .. } = &self.designed;
        let (flags, is_ok) = (self.flags, best.status == Status::Ok);
        let period = |tried: &Tried| json!({ "horizon": tried.horizon, "status": tried.status.name(), "cost": tried.cost });
        let mut keys = json!({
            "format_version": FORMAT_VERSION,
            "kind": own.kind.name(),
            "status": best.status.name(),
            "message": best.message,
            "try": self.cure.as_ref().map(cure_arguments),
            "schedule": is_ok.then(|| channel_lists(&best.schedule, plant.channels())),
            "cost": best.cost,
            "decay": best.decay,
            "round_robin_cost": best.round_robin,
            "lower_bound": best.lower_bound,
            "optimal": best.optimal,
            "admissible": is_ok.then_some(best.admissible),
            "finished": best.finished,
            "reason": best.obstacle.map(|obstacle| obstacle.name()),
            "mode": best.mode.map(|mode| json!({ "growth": mode.growth, "state": mode.state })),
            "periods": tried.iter().map(period).collect::<Value>(),
            "states": plant.states,
            "channels": plant.channels(),
            "sparsity": plant.budgets().map_or(json!(best.sparsity), |budgets| json!(budgets)),
            "horizon": plant.horizon,
            "idle": (own.kind != LoopKind::Kalman).then(|| own.idle.unwrap_or_default().name()),
            "sample_time": flags.plant.sample_time,
            "continuous_weights": own.has_continuous_weights,
            "seed": flags.search.seed,
            "options": options_json(SweptCost::Closed(own.kind), &flags.search, None, flags.plant.precision),
            "plant_digest": self.digest,
            "same_plant": self.is_same_plant,
            "seconds": self.seconds,
        });
        bus::add_keys(&mut keys, self);
        table::add_keys(&mut keys, self);
        if self.is_given_as_loops() || !self.loops.is_empty() {
            keys["loops"] = is_ok.then(|| loops::json(self)).into();
            keys["loop"] = self.culprit.clone().into();
        }
        for side in gains::of_sides(self) {
            keys[side.key] = is_ok.then(|| side.lists()).into();
        }
        keys
    }

    /// The schedule's table, with each step's gains after its flags.
    fn table(&self) -> Vec<Vec<String>> {
        let mut rows = raster::rows(&self.plant, &self.best.schedule);
        gains::of_sides(self).iter().for_each(|side| side.add_columns(&mut rows));
        rows
    }

    fn matrices(&self) -> Result<Vec<(&'static str, Array)>> {
        let mut matrices = vec![("schedule", raster::matrix(&self.plant, &self.best.schedule)?)];
        matrices.extend(gains::of_sides(self).iter().map(|side| (side.key, side.pages())));
        matrices.extend(bus::matrices(self));
        matrices.extend(table::matrices(self));
        Ok(matrices)
    }

    fn header(&self) -> Result<String> {
        let prefix = header_prefix(&self.flags.prefix, &self.flags.output);
        Ok(self.designed.header().text(prefix, &Machine)?)
    }

    fn database(&self) -> Result<(Vec<u8>, Vec<String>)> {
        table::database(&self.answer)
    }

    fn header_caveat(&self) -> Option<String> {
        self.designed.header().caveat().map(|caveat| caveat.message)
    }

    fn plot(&self) -> Result<String> {
        let (plant, responses) = (&self.plant, &self.responses);
        let curve = |(name, lengths): (&str, &Vec<f64>)| {
            (name.to_owned(), (0..).map(f64::from).zip(lengths.iter().copied()).collect())
        };
        let what = if plant.sensors { "error" } else { "state" };
        let aside = if responses.len() > 1 { "" } else { "; round robin is unstable" };
        let mut panels = vec![Panel {
            title: format!("the response from 1 in every {what}{aside}"),
            x: ("step".into(), Scale::Whole),
            y: (format!("length of the {what}"), Scale::Log),
            curves: ["this schedule", "round robin"]
                .into_iter()
                .zip(responses)
                .map(curve)
                .collect(),
            has_markers: false,
        }];
        if !self.setpoint_responses.is_empty() {
            let labels = plant.reading_labels();
            let names = self.own.bus.track.iter().map(|&reading| &*labels[reading as usize]);
            panels.push(Panel {
                title: "the response from rest to setpoints of 1".into(),
                x: ("step".into(), Scale::Whole),
                y: ("reading".into(), Scale::Linear),
                curves: names.zip(&self.setpoint_responses).map(curve).collect(),
                has_markers: false,
            });
        }
        panels.extend(loops::costs(self));
        let rows = match loops::has_row_for_each(self) {
            true => Rows::of_loops(loops::names(self), loops::lanes(self)),
            false => Rows::of_channels(plant.channel_labels(), plant.inputs),
        };
        let title =
            format!("{}: {} {}", plant.name, self.own.kind.name(), number_or_dash(self.best.cost));
        plot::raster(&title, &rows, &channel_lists(&self.best.schedule, plant.channels()), &panels)
    }
}
