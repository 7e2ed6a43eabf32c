// The page's flow: take files, show what they say, ask for what is missing, and show the result.

import { byId, fieldFor, readGrid, showFacts, showGrid, showResult } from "./elements.js";
import { Refusal, ask, runJob, upload } from "./server.js";

const ZONES = { person: ["recording"], change: ["before", "after"], study: ["files"] };
const TASKS = { person: "compare", change: "change", study: "cohort" };
const NEW_COLUMNS = ["file", "id", "age", "sex", "site", "group", "visit", "diary", "wear_log"];
const IN_ZONE = { recording: "the files", before: "the earlier files", after: "the later files", files: "the files" };

const form = byId("form");
const setup = await ask("form");
const fields = Object.fromEntries(Object.entries(setup.fields).map(([name, one]) => [name, fieldFor(name, one)]));
const inputOf = (name) => fields[name].querySelector("input, select");
const uploaded = { recording: [], before: [], after: [], files: [], manifest: [] };
let asked = new Set();
let running = null;
const finished = new Set();

const mode = () => form.elements.mode.value;
const hasFiles = () => ZONES[mode()].every((zone) => uploaded[zone].length);

function layOut() {
  const names = setup.by_mode[mode()];
  const shown = names.filter((name) => asked.has(name));
  for (const zone of document.querySelectorAll(".drop")) zone.hidden = zone.dataset.mode !== mode();
  byId("asked").replaceChildren(...shown.map((name) => fields[name]));
  byId("others").replaceChildren(...names.filter((name) => !asked.has(name)).map((name) => fields[name]));
  byId("asking").hidden = !shown.length || mode() === "study";
  byId("questions").hidden = byId("run").hidden = !hasFiles();
  byId("tables").hidden = !hasFiles() || mode() !== "person";
  byId("example").hidden = hasFiles();
  byId("listing").hidden = mode() !== "study" || !byId("grid").rows.length;
}

// One person's age must never be left in the form for the next person.
function startAfresh() {
  asked = new Set(mode() === "study" ? ["group", "site"] : []);
  for (const name in fields) inputOf(name).value = "";
  showFacts([]);
  byId("problem").textContent = "";
  byId("result").hidden = true;
  if (mode() === "study") offerGroups();
  layOut();
}

// A column named group is compared, unless the user names another.
function offerGroups() {
  const [names = [], ...rows] = readGrid();
  if (rows.some((row) => row[names.indexOf("group")])) inputOf("group").value ||= "group";
}

function order(task) {
  return {
    task,
    groups: ZONES[mode()].map((zone) => uploaded[zone].map(({ key }) => key)),
    options: Object.fromEntries(setup.by_mode[mode()].map((name) => [name, inputOf(name).value])),
    grid: mode() === "study" ? readGrid() : [],
  };
}

function showProgress(task, done) {
  if (byId("task").textContent !== task) byId("task").textContent = task;
  if (done >= 0) byId("progress").value = done;
  else byId("progress").removeAttribute("value");
}

// `steps` may return the names of fields that the user must still fill in.
async function attempt(steps) {
  if (running) return;
  running = new AbortController();
  const focused = document.activeElement;
  byId("problem").textContent = "";
  byId("controls").disabled = byId("result").hidden = true;
  byId("working").hidden = false;
  byId("cancel").focus();
  let missing = [];
  try {
    missing = (await steps({ signal: running.signal, show: showProgress })) ?? [];
  } catch (error) {
    byId("problem").textContent = running.signal.aborted ? "Cancelled." : error.message;
    missing = (error.missing ?? []).filter((name) => setup.by_mode[mode()].includes(name));
  }
  running = null;
  byId("controls").disabled = false;
  byId("working").hidden = true;
  asked = new Set([...asked, ...missing]);
  layOut();
  if (missing.length) inputOf(missing[0]).focus();
  else if (byId("result").hidden) focused.focus();
}

async function run(task, work) {
  const job = await runJob(order(task), work);
  const advice = ZONES[mode()].flatMap((zone, at) => [
    ...(job.inputs[at].split("/")[0] === zone ? [`First put ${IN_ZONE[zone]} in a folder named ${zone}.`] : []),
    ...uploaded[zone].filter((one) => one.name !== one.ownName).map((one) => `Rename ${one.ownName} to ${one.name}.`),
  ]);
  showResult(job, advice.join(" "));
  finished.add(mode());
}

async function report(work) {
  if (mode() !== "study") {
    const { files, warnings, missing } = await runJob(order(`inspect ${mode()}`), work);
    showFacts(files, warnings);
    if (missing.length) return missing;
  }
  await run(TASKS[mode()], work);
}

async function discard(copies) {
  for (const { key } of copies) await ask(`uploads/${key}`, "DELETE");
}

// A recording that is dropped after a result begins new work. Nothing of the last person or study
// may be carried into it.
async function makeRoom(zone) {
  const isNewWork = zone !== "manifest" && finished.delete(mode());
  const zones = mode() === "study" ? ["files", "manifest"] : ZONES[mode()];
  for (const one of isNewWork ? zones : [zone].filter((name) => name !== "files")) {
    await discard(uploaded[one].splice(0));
    if (one !== zone) byId(one).value = "";
  }
  if (isNewWork && mode() === "study") byId("grid").replaceChildren();
  if (isNewWork || mode() !== "study") startAfresh();
}

// A study's files may be dropped in several goes. A file with a known name replaces the old one.
async function addToStudy(copies) {
  const isReplaced = (old) => copies.some((one) => one.ownName === old.ownName);
  const known = uploaded.files.map(({ ownName }) => ownName);
  await discard(uploaded.files.filter(isReplaced));
  uploaded.files = [...uploaded.files.filter((old) => !isReplaced(old)), ...copies];
  if (uploaded.manifest.length) return;
  const [names = NEW_COLUMNS, ...rows] = readGrid();
  const rowFor = ({ name }) => names.map((column) => ({ file: name, id: name.replace(/\.\w+(\.gz)?$/, "") })[column] ?? "");
  const isNew = (one) => !known.includes(one.ownName) && !rows.flat().includes(one.name);
  showGrid([names, ...rows, ...copies.filter(isNew).map(rowFor)]);
}

async function take(zone, files, work) {
  await makeRoom(zone);
  const tooLarge = files.find((file) => file.size > setup.most_bytes);
  if (tooLarge) throw new Refusal(`${tooLarge.name}: the file is over the limit; use the command line.`);
  const copies = [];
  for (const [at, file] of files.entries()) copies.push(await upload(file, work, (done) => (at + done) / files.length));
  if (zone === "files") return addToStudy(copies);
  if (zone === "manifest") {
    showGrid((await runJob({ task: "manifest", groups: [[copies[0].key]] }, work)).grid);
    offerGroups();
  }
  uploaded[zone] = copies;
  if (mode() !== "study" && hasFiles()) return report(work);
}

for (const zone of document.querySelectorAll(".drop")) {
  const input = zone.querySelector("input");
  const takeChosen = async () => {
    if (input.files.length) await attempt((work) => take(input.id, [...input.files], work));
    // After a failed copy, choosing the same file must count as a new choice.
    if (!uploaded[input.id].length) input.value = "";
  };
  input.addEventListener("change", takeChosen);
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    if (running) return;
    input.files = event.dataTransfer.files;
    takeChosen();
  });
}
// A file that misses its zone must not replace the page.
for (const type of ["dragover", "drop"]) window.addEventListener(type, (event) => event.preventDefault());
for (const radio of form.elements.mode) radio.addEventListener("change", startAfresh);
byId("grid").addEventListener("change", offerGroups);
// A result must not stay beside answers that it was not made from.
form.addEventListener("input", () => (byId("result").hidden = true));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (hasFiles()) attempt(report);
});
byId("tables").addEventListener("click", () => attempt((work) => run("summarize", work)));
byId("example").addEventListener("click", () =>
  attempt(async (work) => showResult(await runJob({ task: "example" }, work), "")),
);
byId("cancel").addEventListener("click", () => running?.abort());
byId("limit").textContent = `A file may have up to ${setup.most_bytes / 1e9} GB.`;
byId("controls").disabled = false;
startAfresh();
