// The recorder page: the form, the sensor, and what the user is told.

import { asCsv, drawTrace, nowMs, sampleOf } from "./samples.js";
import { Sender } from "./sending.js";

const SILENT_MS = 3000;
const LONGEST_BRIDGED_MS = 500;
const byId = (id) => document.getElementById(id);
const form = byId("form");
let take = null;
let wakeLock = null;

function say(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

async function keepAwake() {
  if (!take || take.sender.isDone || document.hidden) return;
  wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
  take.maySleep = !wakeLock;
}

async function mayUseSensor() {
  if (!window.DeviceMotionEvent) return false;
  // iOS asks its user, and only straight after a tap.
  const answer = await DeviceMotionEvent.requestPermission?.().catch(() => "denied");
  return answer !== "denied";
}

async function start(event) {
  event.preventDefault();
  const { start, end, ...about } = Object.fromEntries(new FormData(form));
  for (const name in about) about[name] = about[name].replace(/[\s\p{C}]+/gu, " ").trim();
  const startMs = start ? new Date(start).getTime() : -Infinity;
  const endMs = end ? new Date(end).getTime() : Infinity;
  if (endMs <= Math.max(startMs, nowMs())) return say("problem", "The end must be later than the start, and later than now.");
  if (about.label && !about.subject) return say("problem", "A labelled recording needs a person. Give a code for them.");
  if (!(await mayUseSensor())) return say("problem", "This page may not use the motion sensor. Open its https address, and allow motion.");
  const samples = [];
  const sender = new Sender({ ...about, key: crypto.randomUUID() }, samples);
  take = { about, startMs, endMs, samples, sender, heardMs: nowMs(), missingMs: 0, ending: null };
  keepAwake();
  show();
  byId("stop").focus();
}

function hear(event) {
  const sample = take && !take.ending && sampleOf(event);
  if (!sample) return;
  take.heardMs = nowMs();
  const isNew = sample[0] > (take.samples.at(-1)?.[0] ?? 0);
  if (!isNew || sample[0] < take.startMs || sample[0] >= take.endMs) return;
  noteGapUntil(sample[0]);
  take.samples.push(sample);
}

function noteGapUntil(timeMs) {
  const sinceMs = timeMs - (take.samples.at(-1)?.[0] ?? timeMs);
  if (sinceMs > LONGEST_BRIDGED_MS) take.missingMs += sinceMs;
}

function end(how) {
  noteGapUntil(Math.min(nowMs(), take.endMs));
  take.ending = how;
  take.sender.finish(how);
  show();
  byId("state").tabIndex = -1;
  byId("state").focus();
}

function stateText() {
  const { ending, sender, samples, startMs, endMs } = take;
  const clock = (timeMs) => new Date(timeMs).toLocaleTimeString();
  if (ending && !samples.length) return "Nothing was recorded.";
  if (ending && !sender.isDone) return "Stopped. Keep this page open until the computer has answered.";
  if (ending === "cancelled") return "Cancelled. What was already sent stays on the computer, without its label.";
  if (ending) return "Finished. The computer has every sample.";
  if (nowMs() < startMs) return `Waiting to start at ${clock(startMs)}. Keep this page open.`;
  return endMs < Infinity ? `Recording until ${clock(endMs)}.` : "Recording.";
}

function problemText() {
  const { ending, sender, heardMs, missingMs, maySleep } = take;
  if (sender.refusal) return `${sender.refusal} The phone still has every sample.`;
  if (sender.isOffline) return "The computer cannot be reached. The phone holds the samples, and sends them when it can.";
  if (!ending && nowMs() - heardMs > SILENT_MS) return "No motion is arriving. Open this page on a phone, and allow it to use motion.";
  if (missingMs) return `${Math.ceil(missingMs / 1000)} s are missing, because the page was hidden or the sensor paused.`;
  return maySleep && !ending ? "This browser cannot keep the screen awake. Turn off the phone's automatic lock." : "";
}

function show() {
  form.hidden = take !== null;
  byId("live").hidden = take === null;
  if (!take) return;
  const { ending, sender, samples } = take;
  if (!ending && nowMs() >= take.endMs) return end("stopped");
  if (sender.isDone && wakeLock && !wakeLock.released) wakeLock.release();
  const seconds = samples.length ? (samples.at(-1)[0] - samples[0][0]) / 1000 : 0;
  say("state", stateText());
  say("problem", problemText());
  say("numbers", `${Math.round(seconds)} s, ${samples.length} samples. The computer has ${sender.sent} of them.`);
  byId("stop").hidden = byId("cancel").hidden = ending !== null;
  byId("again").hidden = !sender.isDone;
  byId("save").disabled = !samples.length;
  drawTrace(byId("trace"), samples);
}

function save() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(asCsv(take.samples, take.about.site));
  link.download = `${take.about.name}.csv`;
  link.click();
}

function again() {
  take = null;
  say("state", "");
  show();
  form.elements.name.focus();
}

form.addEventListener("submit", start);
byId("stop").addEventListener("click", () => end("stopped"));
byId("cancel").addEventListener("click", () => end("cancelled"));
byId("save").addEventListener("click", save);
byId("again").addEventListener("click", again);
window.addEventListener("devicemotion", hear);
document.addEventListener("visibilitychange", keepAwake);
window.addEventListener("beforeunload", (event) => {
  if (take && !take.sender.isDone) event.preventDefault();
});
setInterval(show, 100);
