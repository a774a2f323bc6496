//! Engines that look for runs. They need a plain net, and what they find is a lower bound.

mod archive;
mod chase;
mod game;
mod guided;
mod novelty;
mod planner;
mod player;
mod pumps;
mod search;
mod snapshots;
mod walk;

pub(super) use chase::Chase;
pub(super) use guided::Guided;
pub(super) use search::Search;
pub(super) use walk::Walk;
