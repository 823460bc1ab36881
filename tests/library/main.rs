//! The library against independent references: exhaustive search, nalgebra and simulation.

mod allocation;
mod analysis;
mod bus;
mod constraints;
#[cfg(feature = "desk")]
mod desk;
mod feasibility;
mod feedback;
mod indices;
mod loops;
mod lqg;
mod network;
mod numerics;
mod paper;
mod reference;
mod regulator;
mod rugged;
mod sampling;
mod site;
mod solver;
mod steering;
mod tables;
mod words;
