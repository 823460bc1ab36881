//! The parts of a request, and what each front end calls them.

use crate::explain::Dialect;
use alloc::{format, string::String};

macro_rules! keys {
    ($($key:ident: $command:literal, $matlab:literal;)*) => {
        /// A part of a request.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Key {
            $($key,)*
        }

        impl Key {
            /// In the command, a flag or the key of a file; in MATLAB, an argument.
            pub fn spelt(self, dialect: Dialect) -> &'static str {
                match (self, dialect) {
                    $((Self::$key, Dialect::Matlab) => $matlab, (Self::$key, _) => $command,)*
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
    Idle: "--idle", "Idle";
    ErrorWeight: "error_weight", "ErrorWeight";
    ContinuousWeights: "--continuous-weights", "ContinuousWeights";
    Precision: "--precision", "Precision";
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
    BitRate: "--bit-rate", "BitRate";
    MaxLoad: "--max-load", "MaxLoad";
    Sensors: "--sensors", "Sensors";
    SampleTime: "--sample-time", "SampleTime";
    Network: "--network", "Network";
    Directions: "--directions", "Directions";
    Method: "--method", "Method";
    Gains: "--gains", "gains";
    Start: "--start", "Start";
    Schedule: "--schedule", "schedule";
    GivenSchedule: "--schedule", "Schedule";
    From: "--from", "x0";
    To: "--to", "xf";
}

impl Key {
    /// The same, with the key of a file in quotes.
    pub fn quoted(self, dialect: Dialect) -> String {
        match self.spelt(dialect) {
            name if dialect == Dialect::Matlab || name.starts_with('-') => name.into(),
            name => format!("\"{name}\""),
        }
    }

    /// The same, as something to give in a call.
    pub fn option(self, dialect: Dialect) -> String {
        match self.spelt(dialect) {
            name if dialect == Dialect::Matlab || name.starts_with('-') => name.into(),
            name => format!("--{}", name.to_lowercase().replace('_', "-")),
        }
    }
}
