//! A schedule in its bus's own terms: each packet's cycle, and the load.

use super::designed::{DesignedLoop, Load};
use crate::desk::plant::{CycleTable, loads};
use alloc::{vec, vec::Vec};

/// For a design whose status is `Ok`. `step_time` is in seconds.
pub(super) fn add_table(designed: &mut DesignedLoop, step_time: Option<f64>) {
    let DesignedLoop { plant, own, best, .. } = &*designed;
    if !own.table(plant).are_given() {
        return;
    }
    let schedule = (&best.schedule[..], plant.channels());
    let cycles =
        own.bus.is_regular.then(|| CycleTable::new(own.packets(plant), schedule, step_time));
    let buses = own.buses(plant).into_iter().enumerate();
    designed.loads = buses
        .map(|(bus, packets)| load(designed, bus, loads(&packets, schedule.0, schedule.1)))
        .collect();
    designed.cycles = cycles.flatten();
    for part in &mut designed.loops {
        part.designed.loads.clone_from(&designed.loads);
        part.designed.cycles = designed.cycles.as_ref().map(|table| table.part(&part.channels));
    }
}

/// `taken` is what the schedule takes of each step of that bus.
fn load(
    DesignedLoop { plant, own, best, .. }: &DesignedLoop,
    bus: usize,
    taken: Vec<usize>,
) -> Load {
    let (sparsity, horizon) = (best.sparsity.unwrap_or(1), best.horizon);
    let total = taken.iter().sum::<usize>() as f64;
    if let Some(can) = own.can() {
        let fullest = taken
            .iter()
            .zip(can.reserved(sparsity, horizon))
            .map(|(ours, others)| ours + others)
            .max();
        let mean = total / horizon as f64 + can.mean_of_others();
        return Load {
            mean: mean / can.capacity(),
            peak: fullest.unwrap_or(0) as f64 / can.capacity(),
        };
    }
    let budgets: Vec<f64> = match (own.bus.sensor_sparsity.filter(|_| bus > 0), plant.budgets()) {
        (None, Some(budgets)) => budgets.iter().map(|&budget| budget.into()).collect(),
        (of_sensors, _) => vec![of_sensors.unwrap_or(sparsity) as f64; horizon],
    };
    let share = |part: f64, whole: f64| part / whole.max(1.0);
    let each = taken.iter().zip(&budgets).map(|(&taken, &budget)| share(taken as f64, budget));
    Load { mean: share(total, budgets.iter().sum()), peak: each.fold(0.0, f64::max) }
}
