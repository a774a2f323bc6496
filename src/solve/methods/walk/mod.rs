//! Methods that look for runs by playing the token game. All but one need a plain net.

mod approach;
mod archive;
mod chase;
mod game;
mod general;
mod guided;
mod monitor;
mod novel;
mod novelty;
mod planner;
mod pumps;
mod random;
mod snapshots;
mod trace;
mod walker;

pub(super) use chase::run as chase;
pub(super) use game::Game;
pub(super) use general::run as general;
pub(super) use guided::run as guided;
pub(super) use novel::run as novel;
pub(super) use random::{run as random, scouting};
pub(super) use trace::BestTraces;
