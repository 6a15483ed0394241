// Moving through a deck: keys, steps, notes, and the slide's number in the address.

import { putAway } from "./cells.js";
import { drawChart } from "./charts.js";
import { fitAll } from "./fit.js";
import { all, say, unpack } from "./page.js";
import { startPage } from "./start.js";
import { pointAt } from "./working.js";

const root = document.documentElement;
const notes = document.querySelector("#notes");
const keys = document.querySelector("#keys");
let [slides, at, step, typed, speaker] = [[], 0, 0, "", null];

// A slide may open on its headline alone, but the continuation of a split one opens on its first cell.
function stepsOf(slide) {
  const steps = all(slide, ".cell").map((cell) => +cell.dataset.step);
  return [...new Set("continued" in slide.dataset ? steps : [0, ...steps])].sort((a, b) => a - b);
}
const lastStep = (slide) => Math.max(0, stepsOf(slide).length - 1);

function show(index, wantedStep = 0) {
  at = Math.max(0, Math.min(index, slides.length - 1));
  const slide = slides[at];
  step = Math.min(wantedStep, lastStep(slide));
  for (const other of slides) other.classList.toggle("shown", other === slide);
  for (const cell of all(slide, ".cell")) cell.classList.toggle("waiting", +cell.dataset.step > stepsOf(slide)[step]);
  putAway(slide);
  const line = all(slide, ".cell:not(.waiting) [data-line]").at(-1);
  if (line) pointAt(line);
  history.replaceState(null, "", `#${at + 1}`);
  notes.innerHTML =
    slide.querySelector(".notes").innerHTML.trim() || `<p><i>${say("This slide has no notes.")}</i></p>`;
  if (speaker && !speaker.closed) {
    const title = (other) => other?.querySelector("header").textContent ?? say("the end");
    speaker.document.body.innerHTML = `<h2></h2>${notes.innerHTML}<hr><p></p>`;
    speaker.document.body.firstChild.textContent = `${at + 1} / ${slides.length}: ${title(slide)}`;
    speaker.document.body.lastChild.textContent = say("Next: {title}", { title: title(slides[at + 1]) });
  }
}

function forward() {
  if (step < lastStep(slides[at])) show(at, step + 1);
  else if (at < slides.length - 1) show(at + 1);
}

function back() {
  if (step > 0) show(at, step - 1);
  else if (at > 0) show(at - 1, Infinity);
}

function moveSlider(by, otherwise) {
  const controls = all(slides[at], ".cell:not(.waiting) :is(input, select)");
  const slider = controls.find((control) => control === slides[at].touched) ?? controls[0];
  if (!slider) return otherwise();
  if (slider.matches("select"))
    slider.selectedIndex = Math.max(0, Math.min(slider.length - 1, slider.selectedIndex - by));
  else slider.stepUp(by);
  slider.dispatchEvent(new Event("input", { bubbles: true }));
}

function scale() {
  const share = notes.hidden ? 1 : 0.68;
  root.style.setProperty("--share", share);
  root.style.setProperty("--scale", Math.min(innerWidth / 1280, (innerHeight * share) / 720));
}

function openSpeakerWindow() {
  speaker = open("", "notes", "width=760,height=640");
  if (!speaker) return ACTIONS.n();
  speaker.document.head.replaceChildren(document.querySelector("#style").cloneNode(true));
  speaker.document.title = say("Notes: {title}", { title: document.title });
  speaker.document.body.className = "speaker";
  speaker.document.onkeydown = onKey;
  show(at, step);
}

const ACTIONS = {
  arrowright: forward,
  pagedown: forward,
  " ": (event) => (event.shiftKey ? back() : forward()),
  arrowleft: back,
  pageup: back,
  arrowup: () => moveSlider(1, back),
  arrowdown: () => moveSlider(-1, forward),
  home: () => show(0),
  end: () => show(slides.length - 1, Infinity),
  enter: () => (typed ? show(typed - 1) : forward()),
  escape: () => show(at, step),
  n: () => {
    notes.hidden = !notes.hidden;
    scale();
  },
  s: openSpeakerWindow,
  f: () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()),
  "?": () => (keys.open ? keys.close() : keys.showModal()),
};

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  // A control that has the focus keeps its own keys.
  const own = { INPUT: /^(Arrow|Home|End)/, SELECT: /^(ArrowUp|ArrowDown|Home|End|Enter|.$)/, BUTTON: /^(Enter| )$/ }[
    event.target.tagName
  ];
  if (own?.test(event.key) && slides[at].contains(event.target)) return;
  const action = ACTIONS[event.key.toLowerCase()];
  if (action) {
    event.preventDefault();
    action(event);
  }
  typed = /^\d$/.test(event.key) ? typed + event.key : "";
}

addEventListener("load", async () => {
  await Promise.all([startPage(), ...all(document, ".body [data-packed]").map(unpack)]);
  fitAll();
  all(document, ".chart").forEach(drawChart); // for printing, while all slides still have a size
  slides = all(document, ".slide");
  for (const [k, slide] of slides.entries()) slide.querySelector(".number").textContent = `${k + 1} / ${slides.length}`;
  const showAddressed = () => show((Number.parseInt(location.hash.slice(1), 10) || 1) - 1);
  showAddressed();
  scale();
  root.classList.add("ready");
  addEventListener("resize", scale);
  addEventListener("hashchange", showAddressed);
  addEventListener("keydown", onKey);
  // After the mouse lets go, the arrow keys turn slides again.
  addEventListener(
    "pointerup",
    ({ target }) => !target.closest("select") && setTimeout(() => document.activeElement.blur()),
  );
  addEventListener("input", ({ target }) => Object.assign(slides[at], { touched: target }));
  addEventListener("click", ({ target }) => {
    const line = target.closest(".body [data-line]");
    if (line || target.closest(".slide > .worked")) putAway(slides[at]);
    if (line) pointAt(line);
  });
  document.querySelector("#back").onclick = back;
  document.querySelector("#forward").onclick = forward;
  document.querySelector("#ask").onclick = keys.onclick = ACTIONS["?"];
});
