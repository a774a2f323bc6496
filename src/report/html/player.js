
// The token game. `frames` is the history, in which `at` is shown, and `rest` the run to come.
(() => {
  const data = JSON.parse(document.getElementById("net").textContent);
  const net = readNet(data);
  const player = document.getElementById("player");
  const part = (selector) => player.querySelector(selector);
  const initial = net.places.map((place) => place.initial);
  const MOST_LISTED = 40;
  // "To the end" keeps every marking on its way, so it stops after this many counts.
  const MOST_KEPT = 2e6;
  const PAUSE = 650;
  let frames, at, rest, ending, timer, enabled;

  function element(tag, text, click) {
    const made = Object.assign(document.createElement(tag), { textContent: text });
    if (click) made.addEventListener("click", click);
    return made;
  }

  function start(marking, title, run) {
    [frames, at, ending] = [[{ marking, title }], 0, run?.ending];
    rest = run && framesOf(net, run.steps, marking);
    lookAhead();
    pause();
  }

  function lookAhead() {
    if (!rest || at + 1 < frames.length) return;
    const { done, value } = rest.next();
    if (!done) return frames.push(value);
    frames[at].ending = value ? ending : "The next step of the run is not enabled here.";
    rest = null;
  }

  function step() {
    at = Math.min(at + 1, frames.length - 1);
    lookAhead();
  }

  function pause() {
    timer = clearInterval(timer);
  }

  function choose(transition) {
    const marking = fire(net, transition, frames[at].marking);
    if (!marking) return;
    pause();
    rest = null;
    frames.splice(++at, Infinity, { marking, transition });
    draw();
  }

  const actions = {
    reset() {
      start(initial, "The initial marking.");
    },
    undo() {
      pause();
      at = Math.max(at - 1, 0);
    },
    step() {
      pause();
      step();
    },
    play() {
      if (timer) return pause();
      timer = setInterval(() => {
        step();
        if (at + 1 === frames.length) pause();
        draw();
      }, PAUSE);
    },
    finish() {
      pause();
      for (let kept = 0; kept < MOST_KEPT && at + 1 < frames.length; kept += initial.length + 20) step();
    },
    close: () => dock(false),
  };

  function sentence({ title, transition, round, raised, ending }) {
    const grows = raised?.map((p) => net.places[p].name).join(", ");
    const what = title ?? (raised ? `And so on for ever${grows && `: ω in ${grows}`}.` : null);
    const fired = () => `Fired ${net.transitions[transition].name}${round ? `, in ${round}` : ""}.`;
    return `${what ?? fired()} ${ending ?? (enabled.length ? "" : "No transition is enabled.")}`;
  }

  const cut = (items) => (items.length > MOST_LISTED ? [...items.slice(0, MOST_LISTED), "…"] : items);

  function draw() {
    const { marking, transition } = frames[at];
    enabled = [...net.transitions.keys()].filter((t) => changesBy(net, t, marking));
    for (const node of player.querySelectorAll("[data-place]")) {
      const count = marking[node.dataset.place];
      const dots = data.tokens[count];
      const number = node.querySelector(".count");
      node.querySelector(".tokens").setAttribute("d", dots ?? "");
      number.textContent = dots === undefined ? countText(count) : "";
      number.setAttribute("font-size", Math.max(7, Math.min(14, 52 / countText(count).length)));
      node.classList.toggle("changed", at > 0 && count !== frames[at - 1].marking[node.dataset.place]);
    }
    for (const node of player.querySelectorAll("[data-transition]")) {
      const t = Number(node.dataset.transition);
      node.classList.toggle("enabled", enabled.includes(t));
      node.classList.toggle("fired", t === transition);
    }
    const held = (n, p) => (n > 0 ? [`${net.places[p].name}=${countText(n)}`] : []);
    part(".marking").textContent = cut(marking.flatMap(held)).join(", ") || "no tokens";
    const choices = enabled.slice(0, MOST_LISTED).map((t, i) => {
      const button = element("button", net.transitions[t].name, () => choose(t));
      if (i < 9) button.prepend(element("kbd", i + 1));
      return button;
    });
    // A button that has the focus is about to go, and the keys should go on working.
    if (part(".choices").contains(document.activeElement)) player.focus({ preventScroll: true });
    part(".choices").replaceChildren(...choices, enabled.length > MOST_LISTED ? "…" : enabled.length ? "" : "none");
    const first = Math.max(1, at + 1 - MOST_LISTED);
    const fired = frames.slice(first, at + 1).map((frame) => net.transitions[frame.transition]?.name ?? "…");
    part(".trace").textContent = (first > 1 ? "…, " : "") + (fired.join(", ") || "nothing yet");
    part(".status").textContent = sentence(frames[at]);
    part("[data-do=play]").textContent = timer ? "Pause" : "Play";
    part("[data-do=undo]").ariaDisabled = at === 0;
    for (const name of ["step", "play", "finish"]) part(`[data-do=${name}]`).ariaDisabled = at + 1 === frames.length;
  }

  function act(name) {
    actions[name]();
    draw();
  }

  // When its own section is out of sight, the net floats in a corner of the window.
  const stage = player.parentNode;
  function dock(floating) {
    stage.style.height = floating ? `${stage.offsetHeight}px` : "";
    player.classList.toggle("floating", floating);
  }
  new IntersectionObserver((seen) => seen.at(-1).isIntersecting && dock(false), {
    rootMargin: "-40% 0px -40% 0px",
  }).observe(stage);

  // A node of the tree has only the counts that differ from those of a node above it.
  function showNode(id, clicked) {
    const path = [];
    for (let node = data.nodes[id]; node; node = data.nodes[node[0]]) path.push(node[1]);
    if (!path.length) return;
    const marking = changed(initial.map(() => 0n), countsOf(path.reverse().flat()));
    const isCovered = clicked.matches(".covered, .faint");
    start(marking, isCovered ? "A covered successor." : `The marking of node #${id}.`);
    document.querySelector(".chosen")?.classList.remove("chosen");
    clicked.classList.add("chosen");
    if (part(".diagram").getBoundingClientRect().top < -60) dock(true);
    draw();
  }

  document.addEventListener("click", ({ target }) => {
    const node = target.closest("[data-marking], .node");
    if (node && !target.closest("a, button")) showNode(node.dataset.marking ?? node.id.slice("node-".length), node);
    const transition = target.closest("[data-transition]");
    if (transition) choose(Number(transition.dataset.transition));
    if (target.dataset.do) act(target.dataset.do);
  });

  player.addEventListener("keydown", (event) => {
    const action = { ArrowLeft: "undo", Backspace: "undo", ArrowRight: "step", Home: "reset" }[event.key];
    const transition = /^[1-9]$/.test(event.key) ? enabled[event.key - 1] : undefined;
    if (event.ctrlKey || event.altKey || event.metaKey || (!action && transition === undefined)) return;
    event.preventDefault();
    if (action) act(action);
    else choose(transition);
  });

  for (const run of data.runs) {
    const replay = () => {
      start(changed(initial, countsOf(run.initial)), `The start of ${run.name}.`, run);
      act("play");
    };
    part(".runs").append(element("button", `▶ Replay ${run.name}`, replay));
  }
  part(".controls").hidden = false;
  act("reset");
})();
