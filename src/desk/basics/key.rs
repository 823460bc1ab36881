//! The parts of a request, and what each front end calls them.

use crate::explain::Dialect;
use alloc::{format, string::String};

macro_rules! keys {
    ($($key:ident: $command:literal, $matlab:literal $(, $python:literal)?;)*) => {
        /// A part of a request.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Key {
            $($key,)*
        }

        impl Key {
            /// In the command, a flag or the key of a file; in MATLAB, an argument; in Python, a keyword, which
            /// is the key unless a third word is given.
            pub fn spelt(self, dialect: Dialect) -> &'static str {
                match (self, dialect) {
                    $(
                        (Self::$key, Dialect::Matlab) => $matlab,
                        $((Self::$key, Dialect::Python) => $python,)?
                        (Self::$key, _) => $command,
                    )*
                }
            }
        }
    };
}

keys! {
    A: "A", "A";
    B: "B", "B";
    C: "C", "C";
    Q: "Q", "Q";
    R: "R", "R";
    D: "D", "D";
    G: "G", "G";
    N: "N", "N";
    Noise: "noise", "Noise";
    SensorNoise: "sensor_noise", "SensorNoise";
    SensorSparsity: "sensor_sparsity", "SensorSparsity";
    Delay: "delay", "Delay";
    Loss: "loss", "Loss";
    Track: "track", "Track";
    Loops: "loops", "loops";
    Idle: "--idle", "Idle", "idle";
    ErrorWeight: "error_weight", "ErrorWeight";
    ContinuousWeights: "--continuous-weights", "ContinuousWeights", "continuous_weights";
    Precision: "--precision", "Precision", "precision";
    Sparsity: "sparsity", "s";
    Horizon: "horizon", "Horizon";
    Available: "available", "Available";
    Weights: "weights", "Weights";
    Outputs: "outputs", "Outputs";
    MaxSwitches: "max_switches", "MaxSwitches";
    MaxUses: "max_uses", "MaxUses";
    Groups: "groups", "Groups";
    Lengths: "lengths", "Lengths";
    MaxGap: "max_gap", "MaxGap";
    BitRate: "--bit-rate", "BitRate", "bit_rate";
    MaxLoad: "--max-load", "MaxLoad", "max_load";
    Sensors: "--sensors", "Sensors", "sensors";
    SampleTime: "--sample-time", "SampleTime", "sample_time";
    Network: "--network", "Network", "network";
    Directions: "--directions", "Directions", "directions";
    Method: "--method", "Method", "method";
    Gains: "--gains", "gains", "gains";
    Start: "--start", "Start", "start";
    Schedule: "--schedule", "schedule", "schedule";
    GivenSchedule: "--schedule", "Schedule", "schedule";
    From: "--from", "x0", "x0";
    To: "--to", "xf", "xf";
}

/// Whether a name is a key of a file, and no flag or argument.
fn is_of_file(name: &str, dialect: Dialect) -> bool {
    !matches!(dialect, Dialect::Matlab | Dialect::Python) && !name.starts_with('-')
}

impl Key {
    /// The same, with the key of a file in quotes.
    pub fn quoted(self, dialect: Dialect) -> String {
        match self.spelt(dialect) {
            name if !is_of_file(name, dialect) => name.into(),
            name => format!("\"{name}\""),
        }
    }

    /// The same, as something to give in a call.
    pub fn option(self, dialect: Dialect) -> String {
        match self.spelt(dialect) {
            name if !is_of_file(name, dialect) => name.into(),
            name => format!("--{}", name.to_lowercase().replace('_', "-")),
        }
    }
}
