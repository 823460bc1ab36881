//! The separate loops of a design, as text and as rows of a plot.

use super::bus;
use super::layout::aligned;
use super::plot::{Lane, Panel, Scale};
use super::raster;
use sparsact::desk::{DesignedLoop, DesignedPart, LoopKind, number_or_dash, short_number};

/// With more channels, a loop has one row of the schedule.
const MOST_CHANNEL_ROWS: usize = 24;

pub fn has_row_for_each(designed: &DesignedLoop) -> bool {
    !designed.loops.is_empty() && designed.plant.channels() > MOST_CHANNEL_ROWS
}

pub fn names(designed: &DesignedLoop) -> Vec<String> {
    designed.loops.iter().map(|part| part.designed.plant.name.clone()).collect()
}

/// Loops down and steps across.
pub fn grid(designed: &DesignedLoop) -> String {
    let mark = |index: usize, step: usize| {
        let DesignedLoop { plant, best, .. } = &designed.loops[index].designed;
        let flags = &best.schedule[step * plant.channels()..][..plant.channels()];
        let (commands, readings) = flags.split_at(plant.actuator_count());
        match (commands.contains(&1), readings.contains(&1)) {
            (false, false) => '.',
            (true, false) if !readings.is_empty() => 'c',
            (false, true) if !commands.is_empty() => 'r',
            _ => '#',
        }
    };
    let key = if designed.own.kind == LoopKind::Lqg {
        "r is a reading, c a command and # both\n\n"
    } else {
        ""
    };
    raster::blocks(&names(designed), None, designed.plant.horizon, &mark) + key
}

/// Each loop's turns, cost and margins.
pub fn table(designed: &DesignedLoop) -> String {
    let is_filter = designed.own.kind == LoopKind::Kalman;
    let heading = ["loop", "turns", "cost", "loss margin", "gain margin", "delay margin"];
    let mut rows = vec![heading.map(String::from).to_vec()];
    for DesignedPart { designed, .. } in &designed.loops {
        let (turns, margins) = (designed.turns(), designed.margins);
        let sides = <[_; 2]>::from(turns.split_at(designed.plant.actuator_count()));
        let side =
            |turns: &&[usize]| turns.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
        let or_dash = |cell: Option<String>| cell.unwrap_or("-".into());
        rows.push(vec![
            designed.plant.name.clone(),
            sides
                .iter()
                .filter(|turns| !turns.is_empty())
                .map(side)
                .collect::<Vec<_>>()
                .join(" / "),
            number_or_dash(designed.best.cost),
            or_dash(margins.loss.map(bus::percent)),
            or_dash(margins.perfect.map(|own| own.gain.map(short_number).join(" to "))),
            or_dash(margins.perfect.map(|own| own.delay.to_string())),
        ]);
    }
    if designed.own.kind == LoopKind::Lqg {
        rows[0][1] = "commands / readings".into();
    }
    rows.iter_mut().filter(|_| is_filter).for_each(|row| row.truncate(heading.len() - 2));
    aligned(&rows) + "\n"
}

/// Where each channel is drawn, with a row for each loop.
pub fn lanes(designed: &DesignedLoop) -> Vec<Lane> {
    let mut lanes = vec![Lane::default(); designed.plant.channels()];
    for (row, DesignedPart { designed, channels, .. }) in designed.loops.iter().enumerate() {
        for (own, &channel) in channels.iter().enumerate() {
            lanes[channel] = Lane { row, is_reading: own >= designed.plant.inputs };
        }
    }
    lanes
}

pub fn costs(designed: &DesignedLoop) -> Option<Panel> {
    let costs = designed.loops.iter().filter_map(|part| part.designed.best.cost);
    let mut costs: Vec<_> = Some(costs.collect()).filter(|_| has_row_for_each(designed))?;
    costs.sort_by(|one, other| other.total_cmp(one));
    Some(Panel {
        title: "the loops' costs, from the dearest on".into(),
        x: ("loops".into(), Scale::Whole),
        y: ("cost".into(), Scale::Log),
        curves: vec![("this schedule".into(), (1..).map(f64::from).zip(costs).collect())],
        has_markers: false,
    })
}
