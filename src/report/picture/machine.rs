//! A counter machine as a diagram with its basis written in, and its saturation as a tree.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Bfs, Walker};

use super::diagram::{Diagram, Edge, Key, Node, Shape, Stroke, Tone};
use super::excerpt::{Excerpt, NAME_LENGTH, Room, entries, skeleton};
use crate::ica::{Machine, Outcome, ROOT};
use crate::report::markup::shorten;
use crate::report::text::{counted, grouped};

/// How many elements of a state's basis, and how many rules between two states, are written out.
const MOST_LINES: usize = 4;
const LINE_LENGTH: usize = 44;

pub(crate) fn diagram(outcome: &Outcome, room: Room) -> Diagram {
    let machine = outcome.machine;
    let steps = outcome.run().into_iter().flat_map(|run| &run.segments).flat_map(|s| &s.steps);
    let taken: BTreeSet<usize> = steps.map(|step| step.rule).collect();
    let mut diagram = Diagram { title: "The machine".into(), ..Diagram::default() };
    let mut drawn = vec![None; machine.states.len()];
    for state in nearest_first(machine).into_iter().take(room.nodes) {
        drawn[state] = Some(diagram.graph.add_node(node(outcome, state, room)));
    }
    let mut parallel: BTreeMap<(NodeIndex, NodeIndex, bool), Vec<usize>> = BTreeMap::new();
    for (i, rule) in machine.rules.iter().enumerate() {
        if let (Some(from), Some(to)) = (drawn[rule.from], drawn[rule.to]) {
            parallel.entry((from, to, taken.contains(&i))).or_default().push(i);
        }
    }
    let mut rules_drawn = 0;
    for ((from, to, is_taken), rules) in parallel.into_iter().take(room.edges()) {
        let label = cut_lines(rules.iter().map(|&rule| rule_label(machine, rule)), rules.len());
        let stroke = if is_taken { Stroke::Strong } else { Stroke::Arrow };
        diagram.graph.add_edge(from, to, Edge { label: label.join("\n"), stroke });
        rules_drawn += rules.len();
    }
    let states_drawn = diagram.graph.node_count();
    let notes = [
        outcome.stop.map(|stop| format!("Incomplete: stopped by {stop}.")),
        (outcome.reached.complete)
            .then(|| "Under each state: its least reachable counter values.".into()),
        (diagram.graph.node_weights().any(|node| node.tone == Tone::Faint))
            .then(|| "Grey: unreachable.".into()),
        (!taken.is_empty()).then(|| "Blue: the rules of a shortest run to the target.".into()),
        (states_drawn < machine.states.len() || rules_drawn < machine.rules.len()).then(|| {
            format!(
                "Cut down to {} of {} and {} of {}, nearest to the start.",
                grouped(states_drawn),
                counted(machine.states.len(), "state"),
                grouped(rules_drawn),
                counted(machine.rules.len(), "rule"),
            )
        }),
    ];
    diagram.notes = notes.into_iter().flatten().collect();
    diagram
}

/// Every state, breadth first from the initial one.
fn nearest_first(machine: &Machine) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    machine.states.iter().for_each(|_| _ = graph.add_node(()));
    // petgraph lists a node's edges from the last added.
    let ends =
        machine.rules.iter().rev().map(|rule| (NodeIndex::new(rule.from), NodeIndex::new(rule.to)));
    graph.extend_with_edges(ends);
    let mut search = Bfs::new(&graph, NodeIndex::new(machine.initial.state));
    let mut order: Vec<usize> = (&mut search).iter(&graph).map(NodeIndex::index).collect();
    order.extend((0..machine.states.len()).filter(|&state| !search.discovered.contains(state)));
    order
}

fn node(outcome: &Outcome, state: usize, room: Room) -> Node {
    let (machine, reached) = (outcome.machine, &outcome.reached);
    let values = |counters: &[_]| match entries(counters, &machine.counters, room.entries).join(" ")
    {
        text if text.is_empty() => "all 0".into(),
        text => text,
    };
    let is_initial = state == machine.initial.state;
    let mut lines = vec![shorten(&machine.states[state], NAME_LENGTH)];
    if is_initial {
        lines.push(shorten(&format!("start: {}", values(&machine.initial.counters)), LINE_LENGTH));
    }
    let size = reached.basis.size_in(state);
    if reached.complete && size > MOST_LINES {
        lines.push(counted(size, "minimal element"));
    } else if reached.complete {
        let basis = reached.basis.sorted_in(state);
        lines.extend(cut_lines(
            basis.map(|element| format!("≥ {}", values(&element.counters))),
            size,
        ));
    }
    let is_asked =
        outcome.question.as_ref().is_some_and(|target| target.states.binary_search(&state).is_ok());
    let tone = match () {
        () if reached.complete && size == 0 && !is_initial => Tone::Faint,
        () if is_asked && outcome.run().is_some() && size > 0 => Tone::Strong,
        () => Tone::Plain,
    };
    let shape =
        if machine.finals.binary_search(&state).is_ok() { Shape::Doubled } else { Shape::Rounded };
    Node { shape, tone, lines, hint: String::new(), key: Key::None }
}

/// The first few of `count` lines, and how many more there are.
fn cut_lines(lines: impl Iterator<Item = String>, count: usize) -> Vec<String> {
    let more = (count > MOST_LINES).then(|| format!("… {} more", grouped(count - MOST_LINES)));
    lines.take(MOST_LINES).map(|line| shorten(&line, LINE_LENGTH)).chain(more).collect()
}

fn rule_label(machine: &Machine, rule: usize) -> String {
    let rule = &machine.rules[rule];
    let letter = rule.letter.as_ref().map(|letter| format!("[{letter}] ")).unwrap_or_default();
    match (letter + &machine.actions_text(rule)).trim_end() {
        "" => "ε".into(),
        label => label.into(),
    }
}

/// The first configurations that the saturation derived, each under the one that it came from.
pub(crate) fn excerpt(outcome: &Outcome, room: Room) -> Excerpt {
    let (machine, derivation) = (outcome.machine, &outcome.reached.derivation);
    let (size, derived) = (derivation.next_node() as usize, outcome.first_derived(room.nodes));
    let link = |node: usize| (node as u32 != ROOT).then(|| derivation.link(node as u32));
    let mut rows =
        skeleton(&(0..derived.len()).collect(), size, |node| Some(link(node)?.0 as usize));
    for (row, configuration) in rows.iter_mut().zip(&derived) {
        row.entries = entries(&configuration.counters, &machine.counters, room.entries);
        row.entries.insert(0, shorten(&machine.states[configuration.state], NAME_LENGTH));
        if let Some((_, rule)) = link(row.node) {
            row.step = shorten(&rule_label(machine, rule as usize), LINE_LENGTH);
        }
    }
    if outcome.reached.complete {
        for (node, _) in outcome.reached.basis.elements() {
            rows.get_mut(node as usize).into_iter().for_each(|row| row.kept = true);
        }
    }
    let cut =
        format!("Cut down to the first {} of {}.", grouped(rows.len()), counted(size, "node"));
    Excerpt { cuts: (rows.len() < size).then_some(cut).into_iter().collect(), rows }
}
