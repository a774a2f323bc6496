//! One coverability question, reduced for the engines, and the checking of what they find.

use std::borrow::Cow;

use super::engines::{Backward, Equation, Explore, Finding, Forward, PrunedTree, Search};
use super::reduce::Reduced;
use super::{Engine, Options};
use crate::certificate::net::{self as certificate, Fact, Proof, Target};
use crate::certificate::{Checked, Failure};
use crate::error::Result;
use crate::limits::Limits;
use crate::net::{Class, Net};

pub(crate) struct Question<'a> {
    /// The user's net, with its capacities turned into places.
    net: Cow<'a, Net>,
    target: Target,
    reduced: Reduced,
    drained: std::sync::OnceLock<Net>,
}

impl<'a> Question<'a> {
    /// Each alternative of the target is sorted by place.
    pub fn new(net: &'a Net, target: Target) -> Self {
        let net = net.without_capacities();
        Self { reduced: Reduced::new(&net, &target), net, target, drained: Default::default() }
    }

    /// The net that the engines work on.
    pub(super) fn reduced_net(&self) -> &Net {
        &self.reduced.net
    }

    pub(super) fn suits(&self, engine: Engine) -> bool {
        match engine {
            Engine::Equation | Engine::Forward | Engine::Backward => true,
            Engine::Tree => self.reduced.net.class() <= Class::StronglyIncreasing,
            Engine::Explore => self.reduced.net.class() == Class::NonMonotone,
        }
    }

    pub(super) fn start(
        &self,
        engine: Engine,
        options: &Options,
        limits: &Limits,
    ) -> Result<Box<dyn Search + '_>> {
        let Reduced { net, target, .. } = &self.reduced;
        Ok(match engine {
            Engine::Equation => Box::new(Equation::new(
                net,
                self.drained.get_or_init(|| self.reduced.with_drains()),
                target,
            )),
            Engine::Forward => Box::new(Forward::new(net, target)),
            Engine::Backward => Box::new(Backward::new(net, target, limits)?),
            Engine::Tree => Box::new(PrunedTree::new(net, target)),
            Engine::Explore => Box::new(Explore::new(net, target, options.max_nodes, limits)?),
        })
    }

    /// What the reductions show without any search.
    pub(super) fn evident(&self) -> Finding {
        match &self.reduced.target {
            target if target.is_empty() => Finding::Invariant(Vec::new()),
            target if target.iter().any(Vec::is_empty) => Finding::Path(Default::default()),
            _ => Finding::Nothing,
        }
    }

    /// Maps a finding back to the user's net and has it checked. In a net that is not monotone, a
    /// path may rightly fail, and then there is no proof. Any other rejection is an engine's fault.
    pub(super) fn prove(&self, finding: Finding, limits: &Limits) -> Checked<Option<Proof>> {
        let target = self.target.clone();
        let tentative =
            matches!(finding, Finding::Path(_)) && self.reduced.net.class() == Class::NonMonotone;
        let proof = match finding {
            Finding::Nothing => return Ok(None),
            Finding::Invariant(parts) => {
                let parts = self.reduced.original_invariant(parts);
                Ok(Proof::Invariant { shows: vec![Fact::Uncoverable(target)], parts })
            }
            Finding::Path(path) => {
                match self.reduced.original_path(path).unroll(&self.net, &target, limits)? {
                    Some(run) => Ok(Proof::Run { shows: vec![Fact::Coverable(target)], run }),
                    None => Err(Failure::Rejected("the path misses the target".into())),
                }
            }
        };
        let checked = proof.and_then(|proof| {
            certificate::check(&self.net, std::slice::from_ref(&proof), limits)
                .map(|()| Some(proof))
        });
        match checked {
            Err(Failure::Rejected(_)) if tentative => Ok(None),
            checked => checked,
        }
    }
}
