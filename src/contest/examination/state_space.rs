//! Counts the markings one by one, and lets the other engines have a share of the time meanwhile.
//!
//! Enumeration is the surest way for up to some millions of markings, so it gets nearly all the time
//! at first. Past that, only a diagram can finish the count, and only a walk finds a distant pump.

use std::time::Instant;

use super::answer::{Census, Technique};
use super::schedule::Race;
use super::trail::Witness;
use crate::error::{ErrorKind, Result};
use crate::karp_miller::{StateSpace, count_states};
use crate::limits::Limits;
use crate::net::Net;
use crate::order::Count;

/// About the work of enumerating one marking.
const WORK_PER_MARKING: u64 = 60;
/// The markings that are enumerated before any other engine starts.
const SMALL: usize = 20_000;
/// The work that the others get then, and the share of the enumeration's that they get up to
/// `LARGE` markings. From there on they get a multiple of it.
const HEAD_START: u64 = 2_000_000;
const EARLY_SHARE: u64 = 12;
const LARGE: usize = 12_000_000;
const LATE_MULTIPLE: u64 = 3;

pub(super) fn enumerate(net: &Net, race: &Race, limits: &Limits) -> Result<()> {
    let (mut since, mut known, mut owed) = (Instant::now(), 0, HEAD_START);
    let meanwhile = |markings: usize| {
        let work = (markings - std::mem::replace(&mut known, markings)) as u64 * WORK_PER_MARKING;
        let cost = race.charge(work, since.elapsed()) * limits.thread_count() as u64;
        owed += if markings < LARGE { cost / EARLY_SHARE } else { cost * LATE_MULTIPLE };
        let goes_on = markings < SMALL || race.run(owed);
        since = Instant::now();
        goes_on
    };
    match count_states(net, limits, meanwhile) {
        Ok(StateSpace::Finite { markings, firings, most_in_place, most_in_marking }) => {
            let numbers =
                [markings.into(), firings.into(), most_in_place.into(), most_in_marking.into()];
            race.board.lock().census = Some((Census(numbers), Technique::Explicit));
        }
        // A certificate needs the pump itself, which the other engines find.
        Ok(StateSpace::Infinite) if race.board.lock().evidence.is_some() => {}
        Ok(StateSpace::Infinite) => {
            race.board.lock().reach(0, Count::Omega, Witness::Absent, Technique::Explicit)
        }
        Err(error) => match error.kind() {
            ErrorKind::Stopped(stop) => race.halt(stop),
            _ => return Err(error),
        },
    }
    Ok(())
}
