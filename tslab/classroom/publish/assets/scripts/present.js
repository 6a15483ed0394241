// Moving through a deck: keys, steps, notes, and the slide's number in the address.

const root = document.documentElement, notes = document.querySelector("#notes"), keys = document.querySelector("#keys");
let slides = [], at = 0, step = 0, typed = "", speaker = null;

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
  slides.forEach((other) => other.classList.toggle("shown", other === slide));
  for (const cell of all(slide, ".cell")) cell.classList.toggle("waiting", +cell.dataset.step > stepsOf(slide)[step]);
  history.replaceState(null, "", `#${at + 1}`);
  notes.innerHTML = slide.querySelector(".notes").innerHTML.trim() || "<p><i>This slide has no notes.</i></p>";
  if (speaker && !speaker.closed) {
    const title = (other) => other?.querySelector("header").textContent ?? "the end";
    speaker.document.body.innerHTML = `<h2></h2>${notes.innerHTML}<hr><p></p>`;
    speaker.document.body.firstChild.textContent = `${at + 1} / ${slides.length}: ${title(slide)}`;
    speaker.document.body.lastChild.textContent = `Next: ${title(slides[at + 1])}`;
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
  const slider = slides[at].querySelector(".cell:not(.waiting) input[type=range]");
  if (!slider) return otherwise();
  slider.stepUp(by);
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
  speaker.document.title = `Notes: ${document.title}`;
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
  n: () => ((notes.hidden = !notes.hidden), scale()),
  s: openSpeakerWindow,
  f: () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()),
  "?": () => (keys.open ? keys.close() : keys.showModal()),
};

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  // A slider that has the focus keeps its own arrow keys.
  if (event.target.matches?.("input") && event.key.startsWith("Arrow") && slides[at].contains(event.target)) return;
  const action = ACTIONS[event.key.toLowerCase()];
  if (action) {
    event.preventDefault();
    action(event);
  }
  typed = /^\d$/.test(event.key) ? typed + event.key : "";
}

addEventListener("load", async () => {
  await document.fonts.load('1em "tslab maths"');
  fitAll();
  slides = all(document, ".slide");
  slides.forEach((slide, k) => (slide.querySelector(".number").textContent = `${k + 1} / ${slides.length}`));
  const showAddressed = () => show((parseInt(location.hash.slice(1)) || 1) - 1);
  showAddressed();
  scale();
  root.classList.add("ready");
  addEventListener("resize", scale);
  addEventListener("hashchange", showAddressed);
  addEventListener("keydown", onKey);
  // After the mouse lets go, the arrow keys turn slides again.
  addEventListener("pointerup", ({ target }) => target.matches("input, button") && setTimeout(() => target.blur()));
  document.querySelector("#back").onclick = back;
  document.querySelector("#forward").onclick = forward;
  document.querySelector("#ask").onclick = keys.onclick = ACTIONS["?"];
});
