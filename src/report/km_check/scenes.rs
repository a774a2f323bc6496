//! What each answer of `km-check` shows on its net.

use crate::certificate::net::{Proof, Run, Step};
use crate::contest::examination::Outcome;
use crate::cover;
use crate::net::Net;
use crate::properties::{Property, Reason, Row, Table};
use crate::reach::{self, Played};
use crate::report::evidence::Wording;
use crate::report::markup::shorten;
use crate::report::picture::scene::Scene;
use crate::workflow::{self, Flaw};

const DEADLOCK: &str = "This is a deadlock: nothing can fire.";

pub(crate) trait Staged {
    fn scene<'a>(&'a self, net: &'a Net) -> Scene<'a>;
}

fn with_run<'a>(net: &'a Net, run: Option<&Run>, name: &str, ending: &str) -> Scene<'a> {
    let mut scene = Scene::of(net);
    run.into_iter().for_each(|run| scene.add_run(name, run, ending));
    scene
}

impl Staged for cover::Answer {
    fn scene<'a>(&'a self, net: &'a Net) -> Scene<'a> {
        with_run(net, self.decision.run(), "the run", "This marking covers the target.")
    }
}

impl Staged for reach::Answer {
    fn scene<'a>(&'a self, net: &'a Net) -> Scene<'a> {
        let truth = if self.question.is_always { "fails" } else { "holds" };
        let ending =
            format!("Here the formula {truth}: {}.", shorten(self.question.text.trim(), 200));
        with_run(net, self.decision.run(), "the run", &ending)
    }
}

impl Staged for Played {
    fn scene<'a>(&'a self, net: &'a Net) -> Scene<'a> {
        let open = net.places.iter().enumerate().filter(|(_, place)| !place.has_fixed_start());
        let run = Run {
            initial: open.map(|(p, place)| (p, place.initial.into())).collect(),
            steps: self.fired.iter().copied().map(Step::Fire).collect(),
        };
        let ending = match self.blocked() {
            Some(t) => format!("Here {} cannot fire.", Wording::new(net).transition(t)),
            None => "That was the last.".into(),
        };
        with_run(net, Some(&run), "the firings", &ending)
    }
}

impl Staged for workflow::Answer {
    fn scene<'a>(&'a self, net: &'a Net) -> Scene<'a> {
        let mut scene = Scene::of(self.started.as_ref().unwrap_or(net));
        let name = "the case that goes wrong";
        match (self.flaw(), self.run()) {
            (Some(Flaw::Stuck), Some(run)) => scene.add_run(name, &run.0, DEADLOCK),
            (Some(Flaw::Endless), Some(run)) => {
                scene.add_run(name, &run.0, "From here the case can never end.")
            }
            (Some(Flaw::Unbounded(places)), Some(run)) => scene.add_pump(places, &run.0),
            (Some(Flaw::Dead(dead)), _) => scene.proved.dead = sorted(dead),
            _ => {}
        }
        scene
    }
}

impl Staged for Table {
    fn scene<'a>(&'a self, net: &'a Net) -> Scene<'a> {
        let (mut scene, transitions) = (Scene::of(net), net.user_transitions());
        for (Row { reason, run, .. }, property) in self.rows.iter().zip(Property::ALL) {
            match (reason, run.as_ref().map(|run| &run.0)) {
                (Reason::Dead(dead), _) => {
                    let members = dead.iter().flat_map(|&t| transitions[t].members.clone());
                    scene.proved.dead = sorted(&Vec::from_iter(members));
                }
                (_, Some(run)) if scene.replays.iter().any(|replay| replay.run == *run) => {}
                (Reason::Pump(places), Some(run)) => scene.add_pump(places, run),
                (Reason::Deadlock, Some(run)) => scene.add_run("the deadlock", run, DEADLOCK),
                (Reason::Crowded(_), Some(run)) => {
                    scene.add_run("why it is not safe", run, "A place holds more than one token.")
                }
                (&Reason::Dies(t), Some(run)) => {
                    let name = transitions[t].name.unwrap_or(transitions[t].id);
                    let ending = format!("From here {} can never fire.", shorten(name, 200));
                    scene.add_run("why it is not live", run, &ending);
                }
                (Reason::NoWayBack, Some(run)) => {
                    let ending = "From here the initial marking cannot come back.";
                    scene.add_run("why it is not reversible", run, ending);
                }
                (_, Some(run)) => {
                    scene.add_run(&format!("the run for '{}'", property.name()), run, "")
                }
                (_, None) => {}
            }
        }
        scene
    }
}

impl Staged for Outcome {
    fn scene<'a>(&'a self, net: &'a Net) -> Scene<'a> {
        let (mut scene, wording) = (Scene::of(net), Wording::new(net));
        for proof in &self.proofs {
            if let Proof::Run { shows, run } = proof {
                let facts: Vec<_> = shows.iter().take(3).map(|fact| wording.fact(fact)).collect();
                let ending = format!("It shows: {}.", shorten(&facts.join("; "), 400));
                scene.add_run(&format!("run {}", scene.replays.len() + 1), run, &ending);
            }
        }
        scene
    }
}

fn sorted(nodes: &[usize]) -> Vec<usize> {
    let mut nodes = nodes.to_vec();
    nodes.sort_unstable();
    nodes
}
