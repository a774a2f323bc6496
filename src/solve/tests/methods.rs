//! Every method alone, and all together, on every kind of goal, against a literal exploration.

use std::borrow::Cow;
use std::sync::Arc;

use super::literal::Literal;
use super::*;
use crate::certificate::net::{self as certificate, Fact, Proof};
use crate::input::mutate::cases;
use crate::net::Class;
use crate::solve::methods::{self, Method};
use crate::solve::problem::Problem;
use crate::solve::{
    Effort, Evidence, Facts, Fate, Goal, Goals, Recurrence, Settings, Sum, Technique, Wanted,
    end_of, schedule,
};

const KINDS: [Kind; 8] = [
    Kind::Plain,
    Kind::Plain,
    Kind::Plain,
    Kind::Plain,
    Kind::Open,
    Kind::StronglyIncreasing,
    Kind::Transfers,
    Kind::Inhibitors,
];
const EVIDENCE: [Evidence; 3] = [Evidence::None, Evidence::Runs, Evidence::Certificates];

fn random_goals(rng: &mut Rng, net: &Net) -> Goals {
    let mut goals = Goals::default();
    let each = |count: usize| Vec::from_iter((0..count).map(|node| vec![node]));
    let sum = |rng: &mut Rng| {
        (
            Vec::from_iter((0..net.places.len()).filter(|&p| p == 0 || rng.below(2) == 0)),
            Count::ZERO,
        )
    };
    let is_fixed = net.places.iter().all(|place| place.has_fixed_start());
    match rng.below(10) {
        0 => goals.sums.push(sum(rng)),
        1..4 => _ = goals.reach(net, random_predicate(rng, net, 2)),
        4 => _ = goals.reach_deadlock(net),
        5 => _ = goals.stay_live(net, each(net.transitions.len())),
        6 if rng.below(2) == 0 => _ = goals.come_home(net, net.starts()),
        6 => _ = goals.come_home(net, random_predicate(rng, net, 1)),
        7 => {
            goals.sums =
                each(net.places.len()).into_iter().map(|place| (place, Count::ZERO)).collect();
            (goals.count, goals.tree) = (is_fixed, rng.below(2) == 0);
            goals.covering = if goals.tree { Wanted::Size } else { Wanted::Nothing };
        }
        _ => {
            (goals.sums, goals.groups) = (vec![sum(rng), sum(rng)], each(net.transitions.len()));
            (0..3).for_each(|_| _ = goals.reach(net, random_predicate(rng, net, 2)));
        }
    }
    goals
}

fn run(
    net: &Net,
    goals: &Goals,
    methods: &[Method],
    evidence: Evidence,
    work: u64,
    limits: &Limits,
) -> Facts {
    let settings = Settings { evidence, max_nodes: Some(2_000), ..Settings::default() };
    let root = Arc::new(Problem::root(Cow::Borrowed(net), goals.clone(), &settings));
    schedule::run(&root, methods, limits, &|_| Effort::AtMost(work));
    std::mem::take(&mut *root.facts())
}

/// Panics unless every fact is true, and has the evidence that was asked for.
fn judge(net: &Net, goals: &Goals, facts: &Facts, literal: &Literal, context: &str) {
    let limits = one_thread();
    assert_eq!((&facts.contradiction, &facts.rejections[..]), (&None, &[][..]), "{context}");
    let fired = (0..facts.firing.len()).filter(|&t| facts.firing[t] == Fate::Happens).collect();
    let mut above = Vec::from_iter(
        facts.sums.iter().filter_map(Sum::upper_fact).chain([Fact::Dead(facts.dead.clone())]),
    );
    let mut below = vec![Fact::Fires(fired)];
    let mut proofs = Vec::from_iter(
        facts.sums.iter().filter_map(Sum::lower_proof).chain(facts.firing_proofs().to_vec()),
    );
    for sum in &facts.sums {
        below.push(sum.lower.finite().map_or(Fact::Unbounded(sum.places.clone()), |tokens| {
            Fact::AtLeast {
                places: sum.places.clone(),
                tokens: crate::certificate::Int::new(tokens),
            }
        }));
        assert!(sum.run.is_some() || !facts.certifies(), "{context}");
    }
    for (target, (asked, (_, finding))) in goals.targets.iter().zip(&facts.targets).enumerate() {
        match finding.fate {
            Fate::Open => {}
            Fate::Never => above.push(Fact::Unreachable(asked.into())),
            Fate::Happens => {
                below.push(Fact::Reachable(asked.into()));
                assert!(finding.run.is_some() || !facts.keeps_runs(), "{context}");
                proofs.extend(facts.reaching_proof(target, asked));
            }
        }
    }
    above
        .iter()
        .chain(&below)
        .for_each(|fact| assert!(!literal.refutes(fact), "{fact:?} {context}"));
    proofs.extend(facts.invariant_proof(above).filter(|_| facts.certifies()));
    for proof in proofs.iter().filter(|_| facts.tree.is_none()) {
        let checked = certificate::check(net, std::slice::from_ref(proof), &limits);
        checked.unwrap_or_else(|why| panic!("{why:?} {proof:?} {context}"));
    }
    if let (Some((census, _)), true) = (&facts.census, literal.complete) {
        assert_eq!(
            [&census.markings, &census.firings],
            [&literal.markings.len().into(), &literal.edges.len().into()],
            "{context}"
        );
    }
    for (recurrence, finding) in
        facts.losses.iter().filter(|loss| loss.1.fate != Fate::Open && literal.complete)
    {
        let lost =
            literal.lost(net, recurrence, facts.dying_group.filter(|_| finding.run.is_some()));
        assert_eq!(finding.fate == Fate::Happens, lost.contains(&true), "{context}");
        if let Some(run) = &finding.run {
            certificate::check(net, &[Proof::Run { shows: Vec::new(), run: run.clone() }], &limits)
                .unwrap();
            let end: Vec<_> =
                end_of(net, run, &limits).unwrap().iter().map(|n| n.saturated()).collect();
            assert!(
                lost[literal.markings.iter().position(|marking| *marking == end).unwrap()],
                "{context}"
            );
        }
    }
}

impl Literal {
    /// For each marking, whether the recurrence is lost from there: for liveness, by `culprit` if
    /// one is named.
    fn lost(&self, net: &Net, recurrence: &Recurrence, culprit: Option<usize>) -> Vec<bool> {
        let aims = match recurrence {
            Recurrence::Home(home) => vec![home.clone()],
            Recurrence::Live => (0..net.transitions.len())
                .filter(|&t| culprit.is_none_or(|c| c == t))
                .map(|t| net.enabling(t))
                .collect(),
        };
        let reaching: Vec<_> = aims.iter().map(|aim| self.can_reach(aim)).collect();
        (0..self.markings.len()).map(|at| reaching.iter().any(|can| !can[at])).collect()
    }
}

fn each_case(seed: u64, count: u64, mut visit: impl FnMut(&Net, &Goals, &Literal, Evidence, &str)) {
    for case in 0..cases(count) {
        let mut rng = Rng::new(seed << 32 | case);
        let own = random_net(&mut rng, KINDS[case as usize % KINDS.len()]);
        let net = &*own.without_capacities();
        let (goals, evidence) = (random_goals(&mut rng, net), EVIDENCE[rng.below(3)]);
        visit(
            net,
            &goals,
            &Literal::new(net),
            evidence,
            &format!("in case {case}, {evidence:?}, {goals:?} {net:?}"),
        );
    }
}

#[test]
fn each_method_alone_proves_only_what_is_true() {
    let (limits, mut gains) = (one_thread(), vec![0; methods::ALL.len()]);
    let listed =
        |technique| *methods::ALL.iter().find(|method| method.technique == technique).unwrap();
    each_case(1, 700, |net, goals, literal, evidence, context| {
        for (at, &method) in methods::ALL.iter().enumerate() {
            // Every method counts on the initial marking being looked at, and one on guides.
            let guide = (method.technique == Technique::ParikhWalk)
                .then(|| listed(Technique::CaseAnalysis));
            let helpers = Vec::from_iter([listed(Technique::Topological)].into_iter().chain(guide));
            let with_method = if std::ptr::fn_addr_eq(method.start, helpers[0].start) {
                vec![method]
            } else {
                [&helpers[..], &[method]].concat()
            };
            let facts = run(net, goals, &with_method, evidence, 60_000, &limits);
            judge(net, goals, &facts, literal, &format!("method {at} {context}"));
            let without =
                run(net, goals, &with_method[..with_method.len() - 1], evidence, 60_000, &limits);
            gains[at] += usize::from(facts.progress > without.progress);
        }
    });
    assert!(!gains.contains(&0), "some method never proved anything: {gains:?}");
}

#[test]
fn together_the_methods_settle_every_goal_of_a_small_state_space() {
    let (mut settled, mut threads) = (0, 1);
    each_case(2, 2_500, |net, goals, literal, evidence, context| {
        threads = 3 - threads;
        // Beside a wanted tree nothing enumerates, so only a plain net is sure of its count.
        let is_exact = literal.complete
            && net.places.iter().all(|place| place.has_fixed_start())
            && (!goals.tree || net.class() == Class::Plain);
        let work = if is_exact { 2_000_000_000 } else { 300_000 };
        let facts = run(net, goals, methods::ALL, evidence, work, &Limits::new().threads(threads));
        judge(net, goals, &facts, literal, context);
        // The goals that only serve a recurrence may outlast it.
        let is_asked = |goal| goals.recurrences.is_empty() || matches!(goal, Goal::Recur(_));
        assert!(!is_exact || !facts.unsettled_goals().any(is_asked), "{context}");
        settled += usize::from(is_exact);
    });
    assert!(settled > 800, "{settled}");
}

#[test]
fn a_fact_that_contradicts_another_is_an_error() {
    let net = Net::parse("vars a rules a >= 1 -> a' = a - 1; init a = 2").unwrap();
    let by = Technique::Explicit;
    let forgeries: [&(dyn Fn(&mut Facts) + Sync); 4] = [
        &|facts| facts.cap(0, 1, by),
        &|facts| {
            facts.cap(0, 2, by);
            facts.reach(0, Count::Omega, by, || None);
        },
        &|facts| {
            facts.rule_out(0, by);
            facts.observe(&[0], by, || None);
        },
        &|facts| {
            facts.hit(0, by, None);
            facts.exclude(0, by);
        },
    ];
    for forge in forgeries {
        let mut goals = Goals { sums: vec![(vec![0], Count::ZERO)], ..Goals::default() };
        goals.reach_deadlock(&net);
        let watch = |facts: &mut Facts| {
            forge(facts);
            Effort::Unlimited
        };
        let error =
            crate::solve::solve(&net, goals, &Settings::default(), &one_thread(), &watch).err();
        assert_eq!(error.map(|error| error.kind()), Some(crate::ErrorKind::Check));
    }
}
