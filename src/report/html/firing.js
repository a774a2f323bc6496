"use strict";

// The firing rule of the library, and runs. A count is a BigInt, and ω is Infinity: it passes
// every lower bound, fails every upper bound and absorbs every change.
const countOf = (text) => (text === "ω" ? Infinity : BigInt(text));
const countText = (count) => (count === Infinity ? "ω" : String(count));
const countsOf = (entries) => entries.map(([place, text]) => [place, countOf(text)]);

function readNet({ places, transitions }) {
  return {
    places: places.map(([name, initial, capacity]) => ({
      name,
      initial: countOf(initial),
      capacity: countOf(capacity ?? "ω"),
    })),
    transitions: transitions.map(([name, pre, post, inhibitors, updates]) => ({
      name,
      pre: countsOf(pre),
      post: countsOf(post),
      inhibitors: countsOf(inhibitors),
      updates: updates.map(([place, terms, constant]) => [place, countsOf(terms), BigInt(constant)]),
    })),
  };
}

// The new count of each place that the transition touches, or null if it is not enabled.
function changesBy(net, transition, marking) {
  const { pre, post, inhibitors, updates } = net.transitions[transition];
  if (pre.some(([p, n]) => marking[p] < n) || inhibitors.some(([p, n]) => marking[p] >= n)) return null;
  const plus = (a, b) => (a === Infinity || b === Infinity ? Infinity : a + b);
  const term = ([p, factor]) => (marking[p] === Infinity ? Infinity : factor * marking[p]);
  const changes = new Map();
  for (const [p, n] of pre) changes.set(p, plus(marking[p], -n));
  for (const [p, n] of post) changes.set(p, plus(changes.get(p) ?? marking[p], n));
  for (const [p, terms, constant] of updates) changes.set(p, terms.map(term).reduce(plus, constant));
  return [...changes].every(([p, n]) => n >= 0 && n <= net.places[p].capacity) ? changes : null;
}

function changed(marking, changes) {
  const next = [...marking];
  for (const [p, n] of changes) next[p] = n;
  return next;
}

// The marking after a firing, or null.
function fire(net, transition, marking) {
  const changes = changesBy(net, transition, marking);
  return changes && changed(marking, changes);
}

// A pump is shown this many times before the places that it raises become ω.
const ROUNDS_SHOWN = 3n;

// Yields a frame for each firing of a run, and one for the limit of each pump. Returns the last
// marking, or null if a step was not enabled.
function* framesOf(net, steps, marking, round = "") {
  for (const step of steps) {
    if (typeof step === "number") {
      marking = fire(net, step, marking);
      if (!marking) return null;
      yield { marking, transition: step, round };
      continue;
    }
    const times = countOf(step.repeat);
    let before = marking;
    for (let i = 1n; i <= (times === Infinity ? ROUNDS_SHOWN : times); i++) {
      before = marking;
      const name = times === Infinity ? `round ${i} of the pump` : `round ${i} of ${times}`;
      marking = yield* framesOf(net, step.steps, marking, name);
      if (!marking) return null;
    }
    if (times === Infinity) {
      const raised = [...marking.keys()].filter((p) => marking[p] > before[p]);
      marking = changed(marking, raised.map((p) => [p, Infinity]));
      yield { marking, raised };
    }
  }
  return marking;
}
