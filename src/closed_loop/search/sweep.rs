//! A policy sweep: with the state's covariance held fixed, go through a run of steps by age, take
//! at each the packets that save most, and update the cost to go.

use crate::closed_loop::riccati::{Choice, Riccati, Window, price};
use crate::linalg::{Lookup, Random, Real};
use crate::model::tolerances::NEGLIGIBLE;
use crate::model::{Progress, Rota};

/// What a step's new set starts from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Seed {
    Nothing,
    /// A random half of the present set, which lets the greedy reach other sets than its own.
    Half,
}

pub(super) struct Sweep {
    /// The ages to go.
    window: Window,
    seed: Seed,
}

impl Sweep {
    pub fn new<T: Real>(engine: &mut Riccati<T>, window: Window, seed: Seed) -> Self {
        engine.begin_choosing(window.age);
        Self { window, seed }
    }

    /// `before` is the schedule that the sweep began from. `rota` keeps its limits throughout.
    pub fn advance<T: Real>(
        &mut self,
        engine: &mut Riccati<T>,
        rota: &mut Rota,
        before: &[u8],
        random: &mut Random,
    ) -> Progress {
        let Window { age, length } = self.window;
        let (step, m) = (engine.step_of_age(age), rota.inputs());
        let present = before.part(step * m, m);
        let choice = &mut engine.choice(age);
        choice.begin_set();
        let on = present.iter().enumerate().filter(|&(_, &flag)| flag != 0);
        let present_saving = on.fold(T::ZERO, |sum, (channel, _)| sum + choice.take(channel));
        let saving = self.choose(choice, rota, step, random);
        let is_better = saving > present_saving * (T::ONE + T::pick(NEGLIGIBLE));
        if !(is_better && rota.keeps_switches(step) && rota.keeps_switches(rota.after(step))) {
            rota.set_step(step, present);
        }
        engine.spend(price::editing(m * (rota.budget(step) + 1)));
        self.window = Window { age: engine.older(age), length: length - 1 };
        let is_over = length == 1 || engine.follow_choice(rota.flags(), age).is_err();
        if is_over { Progress::Done(()) } else { Progress::Running }
    }

    /// Refills `step` greedily, and returns what its new set saves.
    fn choose<T: Real>(
        &self,
        choice: &mut Choice<T>,
        rota: &mut Rota,
        step: usize,
        random: &mut Random,
    ) -> T {
        let mut saving = T::ZERO;
        choice.begin_set();
        for packet in 0..rota.inputs() {
            if rota.is_packet(packet) && rota.is_on(step, packet) {
                let stays = self.seed == Seed::Half && random.below(2) == 0;
                rota.set(step, packet, stays);
                saving += if stays { take(choice, rota, packet) } else { T::ZERO };
            }
        }
        while let Some(packet) = best_addition(choice, rota, step) {
            rota.set(step, packet, true);
            saving += take(choice, rota, packet);
        }
        saving
    }
}

fn take<T: Real>(choice: &mut Choice<T>, rota: &Rota, packet: usize) -> T {
    rota.channels_of(packet).fold(T::ZERO, |sum, channel| sum + choice.take(channel))
}

/// The packet that may be added whose channels, each on its own, save most.
fn best_addition<T: Real>(choice: &Choice<T>, rota: &mut Rota, step: usize) -> Option<usize> {
    let (mut best, mut most) = (None, -T::ONE);
    for packet in 0..rota.inputs() {
        let saving =
            rota.channels_of(packet).fold(T::ZERO, |sum, channel| sum + choice.saving(channel));
        if saving > most && rota.try_add(step, packet) {
            rota.set(step, packet, false);
            (best, most) = (Some(packet), saving);
        }
    }
    best
}
