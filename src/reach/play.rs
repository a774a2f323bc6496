//! Plays a given sequence of transitions.

use crate::error::{Error, Result};
use crate::input::Fault;
use crate::net::{Names, Net};
use crate::order::Count;

/// Where a sequence has led.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Played {
    pub(crate) fired: Vec<usize>,
    marking: Vec<Count>,
    enabled: Vec<usize>,
    /// The transition that could not fire, with all that it lacks.
    pub(crate) blocked: Option<(usize, Vec<Lack>)>,
}

/// Why a transition is not enabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lack {
    /// The place has fewer tokens than this.
    Tokens(usize, u64),
    /// The place has this many tokens or more.
    Inhibited(usize, u64),
    /// The place would go past this capacity.
    Room(usize, u64),
    /// An update would make the place's count negative.
    Negative(usize),
}

impl Played {
    /// How many of the transitions fired.
    pub fn fired(&self) -> usize {
        self.fired.len()
    }

    /// The count of each place after them.
    pub fn marking(&self) -> &[Count] {
        &self.marking
    }

    /// The indices of the transitions that this marking enables.
    pub fn enabled(&self) -> &[usize] {
        &self.enabled
    }

    /// The transition that came next and was not enabled, unless all fired.
    pub fn blocked(&self) -> Option<usize> {
        self.blocked.as_ref().map(|blocked| blocked.0)
    }
}

/// Fires the transitions with these indices in turn from the largest initial marking, up to the
/// first that is not enabled.
///
/// # Errors
///
/// If an index is no transition's, or a count leaves 64 bits.
pub fn play(net: &Net, transitions: impl IntoIterator<Item = usize>) -> Result<Played> {
    play_any(net, transitions.into_iter().map(|t| t..t.saturating_add(1)))
}

/// Plays a list of ids or names, with commas or spaces between them. A coloured transition fires
/// with the first binding that is enabled.
pub(crate) fn sequence(net: &Net, text: &str) -> Result<Played> {
    let (names, mut steps) = (Names::of_transitions(net), Vec::new());
    let is_gap = |c: char| c == ',' || c.is_whitespace();
    let mut rest = text.trim_start_matches(is_gap);
    while !rest.is_empty() {
        let known =
            names.longest_prefix(rest).filter(|&end| rest[end..].chars().next().is_none_or(is_gap));
        let length = known.or(rest.find(',')).unwrap_or(rest.len());
        let locate = |cause| {
            Fault::invalid(text.len() - rest.len(), cause)
                .spanning(length)
                .locate_in_argument(text, "--fire")
        };
        let members = names.find(&rest[..length]).map_err(locate)?;
        if members.is_empty() {
            return Err(locate("no binding of this transition can ever fire".into()));
        }
        steps.push(members);
        rest = rest[length..].trim_start_matches(is_gap);
    }
    play_any(net, steps.into_iter())
}

fn play_any(net: &Net, steps: impl Iterator<Item = std::ops::Range<usize>>) -> Result<Played> {
    let (mut marking, mut fired, mut blocked) = (net.initial_marking(), Vec::new(), None);
    for members in steps {
        if members.start >= net.transitions.len() {
            return Err(Error::usage(format!("the net has no transition {}", members.start)));
        }
        let lacking = members.map(|t| (t, lacks(net, t, &marking)));
        let Some((t, lacks)) = lacking.min_by_key(|entry| entry.1.len()) else { continue };
        let Some(next) = net.fire(t, &marking)? else {
            blocked = Some((t, lacks));
            break;
        };
        marking = next;
        fired.push(t);
    }
    let enabled =
        (0..net.transitions.len()).filter(|&t| lacks(net, t, &marking).is_empty()).collect();
    Ok(Played { fired, marking, enabled, blocked })
}

fn lacks(net: &Net, t: usize, marking: &[Count]) -> Vec<Lack> {
    let transition = &net.transitions[t];
    let short = transition.pre.iter().filter(|&&(p, n)| marking[p] < n.into());
    let mut lacks: Vec<_> = short.map(|&(p, n)| Lack::Tokens(p, n)).collect();
    let full = transition.inhibitors.iter().filter(|&&(p, n)| marking[p] >= n.into());
    lacks.extend(full.map(|&(p, n)| Lack::Inhibited(p, n)));
    let shifted = transition.effect().into_iter().filter(|change| change.1 > 0);
    let shifted =
        shifted.map(|(p, change)| (p, marking[p].finite().map(|n| i128::from(n) + change)));
    for (p, count) in shifted.chain(transition.updates.iter().map(|u| (u.place, u.value(marking))))
    {
        match net.places[p].capacity {
            _ if net.places[p].admits(count) => {}
            Some(capacity) if count.is_none_or(|n| n >= 0) => lacks.push(Lack::Room(p, capacity)),
            _ => lacks.push(Lack::Negative(p)),
        }
    }
    lacks
}
