//! The algorithms of Ballotta, Joseph and Thete (arXiv:2407.12125).

mod driver;
mod greedy;
mod greedy_k;
mod mcmc;
mod naive_greedy;
mod pick;
mod rival;
mod s_greedy;

pub(crate) use driver::Paper;
pub(crate) use rival::Rival;
