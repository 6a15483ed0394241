// A student's answers: kept in the browser, and saved as one file. docs/book.md gives the format.

import { all, download, notice, say } from "./page.js";

const [FORMAT, VERSION] = ["tslab answers", 1];
const STATES = ["typed", "tried", "solved"];
const blankRecord = () => ({ format: FORMAT, version: VERSION, student: "", answers: [] });
const entryName = ({ exercise, variant }) => `${exercise} ${variant}`;
let isRemembered = true;

function isRecord(found) {
  const isEntry = (entry) =>
    /^\d+\.\d+$/.test(entry?.exercise) &&
    (entry.variant === null || typeof entry.variant === "string") &&
    STATES.includes(entry.state) &&
    Number.isFinite(Date.parse(entry.changed));
  return (
    found?.format === FORMAT &&
    found.version === VERSION &&
    typeof found.student === "string" &&
    !!found.answers?.every?.(isEntry)
  );
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

// Of two answers to the same numbers, the later one stays.
function joined(...lists) {
  const byTime = lists.flat().sort((a, b) => Date.parse(a.changed) - Date.parse(b.changed));
  return [...new Map(byTime.map((entry) => [entryName(entry), entry])).values()];
}

// Firefox gives each file on a disk a store of its own, so the record also travels with the tab, as its name.
export function readRecord() {
  const copies = [parsed(window.name)];
  try {
    copies.push(parsed(localStorage.getItem(FORMAT)));
  } catch {
    isRemembered = false;
  }
  const known = copies.filter(isRecord).sort((a, b) => a.written - b.written);
  const latest = known.at(-1) ?? blankRecord();
  const current = known.filter((copy) => copy.cleared === latest.cleared);
  return { ...latest, answers: joined(...current.map((copy) => copy.answers)) };
}

function writeRecord(record) {
  const text = JSON.stringify({ ...record, written: Date.now() });
  try {
    localStorage.setItem(FORMAT, text);
  } catch {
    isRemembered = false;
  }
  if (location.protocol === "file:" || !isRemembered) window.name = text;
  showProgress();
}

export function keepAnswer(entry) {
  const record = readRecord();
  const others = record.answers.filter((old) => entryName(old) !== entryName(entry));
  writeRecord({ ...record, answers: [...others, { ...entry, changed: new Date().toISOString() }] });
}

function showProgress() {
  const { answers, student } = readRecord();
  const solved = new Set(answers.filter(({ state }) => state === "solved").map(({ exercise }) => exercise));
  for (const place of all(document, "[data-exercises]")) {
    const ids = place.dataset.exercises.split(" ");
    const count = ids.filter((id) => solved.has(id)).length;
    place.textContent = say("{count} of {total} solved", { count, total: ids.length });
    place.style.setProperty("--solved", `${(100 * count) / ids.length}%`);
  }
  const panel = document.querySelector(".record");
  if (!panel) return;
  if (document.activeElement !== panel.querySelector(".student")) panel.querySelector(".student").value = student;
  panel.querySelector(".forgetful").hidden = isRemembered;
}

function saveFile() {
  const { student, answers } = readRecord();
  if (!student)
    return [
      "doubt",
      say("Not saved."),
      say("Type your student id first, so that the file says whose answers it holds."),
    ];
  const name = `tslab-answers-${student.replace(/[^\w-]+/g, "_")}.json`;
  download(name, JSON.stringify({ ...blankRecord(), student, answers }, null, 1), "application/json");
  return ["good", say("Saved."), say("Look for {name} among your downloads.", { name })];
}

function loadFile(text) {
  const [found, own] = [parsed(text), readRecord()];
  const refused = (reason) => ["doubt", say("Not loaded."), reason];
  if (found?.format === FORMAT && found.version > VERSION)
    return refused(say("A newer book saved this file. Load it into that book."));
  if (!isRecord(found))
    return refused(say("This is not a file of answers, or it is damaged. Choose a file that this book saved."));
  if (own.student && own.student !== found.student && own.answers.length) {
    const ids = { theirs: found.student, ours: own.student };
    return refused(
      say(
        "The file holds the answers of {theirs}, but this device has those of {ours}. Save these and clear them first.",
        ids,
      ),
    );
  }
  const answers = joined(
    found.answers,
    own.answers.filter(
      (entry) => entry.answer !== null || !found.answers.some((other) => entryName(other) === entryName(entry)),
    ),
  );
  writeRecord({ ...own, student: found.student, answers });
  return ["good", say("Loaded."), say("Where this device had a later answer to the same numbers, that one was kept.")];
}

// `onChange` is called when answers have come or gone.
export function startRecord(onChange) {
  writeRecord(readRecord());
  for (const event of ["storage", "pageshow"]) addEventListener(event, showProgress);
  const panel = document.querySelector(".record");
  if (!panel) return;
  const tell = (words) => Object.assign(panel.querySelector("[role=status]"), { innerHTML: notice(...words) });
  const [student, file] = [panel.querySelector(".student"), panel.querySelector("[type=file]")];
  student.oninput = () => writeRecord({ ...readRecord(), student: student.value.trim().toUpperCase() });
  panel.querySelector(".save").onclick = () => tell(saveFile());
  panel.querySelector(".load").onclick = () => file.click();
  file.onchange = async () => {
    if (!file.files.length) return;
    tell(loadFile(await file.files[0].text()));
    file.value = "";
    onChange();
  };
  panel.querySelector(".clear").onclick = () => {
    if (!confirm(say("Clear the answers of every chapter from this device? Save them first if you want to keep them.")))
      return;
    writeRecord({ ...blankRecord(), cleared: Date.now() });
    tell(["", say("Cleared."), ""]);
    onChange();
  };
}
