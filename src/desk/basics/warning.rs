//! Something that the user should know, though there is an answer.

use crate::model::Obstacle;
use alloc::string::String;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topic {
    /// `A` looks continuous.
    Continuous,
    /// Some directions are given up.
    Directions,
    /// A part of the request is not applied.
    NotApplied,
    /// The arguments also fit MATLAB's function of the same name, which reads them otherwise.
    OtherReading,
    /// One state's units decide a filter's cost.
    Units,
    /// A closed loop is near the edge of stability.
    Margin,
    /// A header's program must pass the inputs to the update.
    Feedthrough,
    /// A stored schedule was designed for another plant.
    OtherPlant,
    /// A few states force the sparsity.
    Sparsity,
    OutOfReach,
    /// Open-loop gains are for an unstable plant.
    Unstable,
    /// A given schedule breaks the limits.
    Inadmissible,
    /// The messages of a CAN bus that keep their cycles overfill a step.
    Traffic,
    Obstacle(Obstacle),
    /// A design was cut short. Its result says so too.
    Unfinished,
    /// A sweep was cut short.
    Stopped,
}

#[derive(Clone, Debug)]
pub struct Warning {
    pub topic: Topic,
    pub message: String,
}

impl Topic {
    pub fn name(self) -> &'static str {
        match self {
            Self::Continuous => "continuous",
            Self::Directions => "directions",
            Self::NotApplied => "not-applied",
            Self::OtherReading => "other-reading",
            Self::Margin => "margin",
            Self::Units => "units",
            Self::Feedthrough => "feedthrough",
            Self::OtherPlant => "other-plant",
            Self::Sparsity => "sparsity",
            Self::OutOfReach => "out-of-reach",
            Self::Unstable => "unstable",
            Self::Inadmissible => "inadmissible",
            Self::Traffic => "traffic",
            Self::Obstacle(obstacle) => obstacle.name(),
            Self::Unfinished | Self::Stopped => "stopped",
        }
    }
}
