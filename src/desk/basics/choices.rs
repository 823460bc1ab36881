//! The options that are one word of several. Every front end takes the same words.

use crate::model::{Cost, Effort, Idle, McmcStart, Method};

pub trait Choice: Copy + PartialEq + 'static {
    const NAMES: &[(&str, Self)];
    /// Words that are taken too, but not offered.
    const ALIASES: &[(&str, Self)] = &[];

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|&&(_, choice)| choice == self).map_or("", |&(name, _)| name)
    }

    /// In any letter case.
    fn named(word: &str) -> Option<Self> {
        let mut all = Self::NAMES.iter().chain(Self::ALIASES);
        all.find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, choice)| choice)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Precision {
    #[default]
    F64,
    F32,
}

/// What is made of an adjacency matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NetworkModel {
    /// `A / (1 + its largest eigenvalue)`.
    Scaled,
    /// `I - L / (1 + the largest degree)`, where `L` is the Laplacian.
    Consensus,
}

/// The closed-loop designs.
#[derive(Clone, Copy, PartialEq)]
pub enum LoopKind {
    Lqr,
    Kalman,
    Lqg,
}

impl Choice for Precision {
    const NAMES: &[(&str, Self)] = &[("f64", Self::F64), ("f32", Self::F32)];
    const ALIASES: &[(&str, Self)] = &[("double", Self::F64), ("single", Self::F32)];
}

impl Choice for NetworkModel {
    const NAMES: &[(&str, Self)] = &[("scaled", Self::Scaled), ("consensus", Self::Consensus)];
}

impl Choice for LoopKind {
    const NAMES: &[(&str, Self)] =
        &[("lqr", Self::Lqr), ("kalman", Self::Kalman), ("lqg", Self::Lqg)];
}

impl Choice for Cost {
    const NAMES: &[(&str, Self)] = &[
        ("tr-inv", Self::TrInv),
        ("lambda-min", Self::LambdaMin),
        ("logdet", Self::Logdet),
        ("tr", Self::Tr),
    ];
}

impl Choice for Method {
    const NAMES: &[(&str, Self)] = &[
        ("auto", Self::Auto),
        ("naive-greedy", Self::NaiveGreedy),
        ("s-greedy", Self::SGreedy),
        ("mcmc", Self::Mcmc),
        ("exact", Self::Exact),
    ];
}

impl Choice for Effort {
    const NAMES: &[(&str, Self)] =
        &[("fast", Self::Fast), ("balanced", Self::Balanced), ("thorough", Self::Thorough)];
}

impl Choice for McmcStart {
    const NAMES: &[(&str, Self)] = &[
        ("s-greedy", Self::SGreedy),
        ("naive-greedy", Self::NaiveGreedy),
        ("random", Self::Random),
    ];
}

impl Choice for Idle {
    const NAMES: &[(&str, Self)] = &[("zero", Self::Zero), ("hold", Self::Hold)];
}
