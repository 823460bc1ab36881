//! Questions that need no search: what a plant allows, and what a given schedule achieves.

mod diagnosis;
mod evaluation;
mod probe;
mod residues;
mod staircase;
mod structure;
mod subject;

pub(crate) use diagnosis::{Diagnosis, Finding};
pub use evaluation::{Evaluation, evaluate};
pub(crate) use probe::{Probe, Question};
pub(crate) use staircase::Staircase;
pub use structure::{Analysis, analyze, least_sparsity};
pub(crate) use subject::{Prober, Subject};
