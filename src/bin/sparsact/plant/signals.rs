//! Finding the signal of a CAN database that a channel names.

use crate::formats::dbc::{Dbc, Signal};
use anyhow::{Result, bail, ensure};
use sparsact::desk::some_of;

/// A name that matches nothing gets so many of the nearest.
const SUGGESTIONS: usize = 3;
/// Only so much of a name is compared with others.
const LONGEST_COMPARED: usize = 200;

pub struct Entry<'d> {
    /// Its place among the messages.
    pub message: usize,
    signal: &'d Signal,
    /// The whole and the short name of the message, and of the signal.
    names: [[String; 2]; 2],
}

impl Entry<'_> {
    pub fn full_name(&self) -> String {
        format!("{}.{}", self.names[0][0], self.names[1][0])
    }
}

pub struct Signals<'d>(Vec<Entry<'d>>);

impl<'d> Signals<'d> {
    pub fn of(dbc: &'d Dbc) -> Self {
        let mut entries = Vec::new();
        for (number, message) in dbc.messages.iter().enumerate() {
            entries.extend(message.signals.iter().map(|signal| Entry {
                message: number,
                signal,
                names: [dbc.names(message), dbc.signal_names(message, signal)],
            }));
        }
        Self(entries)
    }

    /// `name` is a signal's, or `Message.Signal`. A whole name comes before one that was cut short.
    pub fn find(&self, name: &str) -> Result<&Entry<'d>> {
        let (message, signal) =
            name.split_once('.').map_or((None, name), |(first, rest)| (Some(first), rest));
        let matching = |kinds: usize| {
            let has =
                |names: &[String; 2], name: &str| names[..kinds].iter().any(|own| own == name);
            let matches = |own: &&Entry| {
                has(&own.names[1], signal) && message.is_none_or(|name| has(&own.names[0], name))
            };
            self.0.iter().filter(matches).collect::<Vec<_>>()
        };
        let found =
            Some(matching(1)).filter(|found| !found.is_empty()).unwrap_or_else(|| matching(2));
        match found[..] {
            [] if self.0.is_empty() => bail!("it has no signal"),
            [] => bail!("no signal is named \"{name}\"; the nearest are {}", self.nearest(name)),
            [entry] => {
                ensure!(
                    !entry.signal.is_multiplexed,
                    "{} is multiplexed, so it is not in every frame of its message and cannot be scheduled",
                    entry.full_name()
                );
                Ok(entry)
            }
            _ => {
                let names: Vec<_> = found.iter().map(|own| own.full_name()).collect();
                bail!(
                    "several signals are named \"{name}\"; name the channel as one of {}",
                    some_of(&names)
                )
            }
        }
    }

    fn nearest(&self, name: &str) -> String {
        let plain =
            |name: &str| name.chars().take(LONGEST_COMPARED).collect::<String>().to_lowercase();
        let distance = |own: &str| strsim::osa_distance(&plain(name), &plain(own));
        let scored = |own: &Entry| {
            (distance(&own.names[1][0]).min(distance(&own.full_name())), own.full_name())
        };
        let mut all: Vec<_> = self.0.iter().map(scored).collect();
        all.sort_unstable();
        all.into_iter().take(SUGGESTIONS).map(|(_, name)| name).collect::<Vec<_>>().join(", ")
    }
}
