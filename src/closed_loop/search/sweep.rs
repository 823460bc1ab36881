//! A policy sweep: with the state's covariance held fixed, go through a run of steps by age, take
//! at each the packets that save most, and update the cost to go. It is of one side of the bus, and
//! leaves the other's packets where they are.

use crate::closed_loop::costing::Engine;
use crate::closed_loop::riccati::{Choice, Window, price};
use crate::linalg::{Lookup, Random, Real};
use crate::model::tolerances::NEGLIGIBLE;
use crate::model::{PeriodicSchedule, Progress};

/// What a step's new set starts from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Seed {
    Nothing,
    /// A random half of the present set, which lets the greedy reach other sets than its own.
    Half,
}

pub(super) struct Sweep {
    side: usize,
    /// The ages to go.
    window: Window,
    seed: Seed,
}

impl Sweep {
    pub fn new<T: Real>(
        engine: &mut dyn Engine<T>,
        side: usize,
        window: Window,
        seed: Seed,
    ) -> Self {
        engine.side(side).begin_choosing(window.age);
        Self { side, window, seed }
    }

    /// `before` is the schedule that the sweep began from. `periodic` keeps its limits throughout.
    #[inline(never)]
    pub fn advance<T: Real>(
        &mut self,
        engine: &mut dyn Engine<T>,
        periodic: &mut PeriodicSchedule,
        before: &[u8],
        random: &mut Random,
    ) -> Progress {
        let Window { age, length } = self.window;
        let (step, m) = (engine.side(self.side).step_of_age(age), periodic.inputs());
        let present = before.part(step * m, m);
        let choice = &mut engine.choice(self.side, age);
        choice.begin_set();
        let on = present.iter().enumerate().filter(|&(_, &flag)| flag != 0);
        let present_saving = on.fold(T::ZERO, |sum, (channel, _)| sum + choice.take(channel));
        let saving = self.choose(choice, periodic, step, random);
        let is_better = saving > present_saving * (T::ONE + T::pick(NEGLIGIBLE));
        if !(is_better
            && periodic.keeps_switches(step)
            && periodic.keeps_switches(periodic.after(step)))
        {
            periodic.set_step(step, present);
        }
        let riccati = engine.side(self.side);
        riccati.spend(price::editing(m * (periodic.budget(step) + 1)));
        self.window = Window { age: riccati.older(age), length: length - 1 };
        let is_over = length == 1 || riccati.follow_choice(periodic.flags(), age).is_err();
        if is_over { Progress::Done(()) } else { Progress::Running }
    }

    /// Refills `step` greedily, and returns what its new set saves.
    fn choose<T: Real>(
        &self,
        choice: &mut Choice<T>,
        periodic: &mut PeriodicSchedule,
        step: usize,
        random: &mut Random,
    ) -> T {
        let mut saving = T::ZERO;
        choice.begin_set();
        for packet in 0..periodic.inputs() {
            if periodic.is_on(step, packet) && is_choosable(choice, periodic, packet) {
                let stays = self.seed == Seed::Half && random.below(2) == 0;
                periodic.set(step, packet, stays);
                saving += if stays { take(choice, periodic, packet) } else { T::ZERO };
            }
        }
        while let Some(packet) = best_addition(choice, periodic, step) {
            periodic.set(step, packet, true);
            saving += take(choice, periodic, packet);
        }
        saving
    }
}

fn is_choosable<T: Real>(choice: &Choice<T>, periodic: &PeriodicSchedule, packet: usize) -> bool {
    periodic.channels_of(packet).any(|channel| choice.lane.contains(&channel))
}

fn take<T: Real>(choice: &mut Choice<T>, periodic: &PeriodicSchedule, packet: usize) -> T {
    periodic.channels_of(packet).fold(T::ZERO, |sum, channel| sum + choice.take(channel))
}

/// The packet that may be added whose channels, each on its own, save most.
fn best_addition<T: Real>(
    choice: &Choice<T>,
    periodic: &mut PeriodicSchedule,
    step: usize,
) -> Option<usize> {
    let (mut best, mut most) = (None, -T::ONE);
    for packet in 0..periodic.inputs() {
        let saving =
            periodic.channels_of(packet).fold(T::ZERO, |sum, channel| sum + choice.saving(channel));
        if saving > most && is_choosable(choice, periodic, packet) && periodic.try_add(step, packet)
        {
            periodic.set(step, packet, false);
            (best, most) = (Some(packet), saving);
        }
    }
    best
}
