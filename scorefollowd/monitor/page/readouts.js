// The numbers and words: place, state, cues, input and alarms.

import { byId, isRunning, placeOf, show } from "./dom.js";

const UNSURE_BELOW = 0.6;
const SURE_AGAIN = 0.75;
const FRESH_CUE_S = 0.6;
const SOON_S = 4;
const LONG_NAME = 15;
const LONG_BAR = 4;
const QUIETEST_DB = -60;
const HOT_DB = -6;
const METER_FALL_PER_S = 1.5;
const MOST_NOTICES = 2;
const HINT_MS = 4000;
const INPUTS = { midi: "MIDI", audio: "Audio", osc: "OSC notes" };
const STATES = {
  ready: "Ready, not started",
  waiting: "Waiting for player",
  following: "Following",
  unsure: "Following, unsure",
  lost: "Lost",
  deaf: "No input",
  paused: "Not listening",
  finished: "Finished",
};

let mood = "";
let meter = { level: 0, time: 0 };
let hint = { text: "", until: 0 };

export function say(text) {
  hint = { text, until: performance.now() + HINT_MS };
}

export function showFrame(frame, piece) {
  if (frame.refusal) say(frame.refusal);
  mood = moodOf(frame);
  document.body.dataset.state = mood;
  showPlace(frame.status, piece);
  showCues(frame, piece);
  showInput(frame);
  showNotices([...frame.notices, frame.status.warning, performance.now() < hint.until && hint.text].filter(Boolean));
}

export function showLink(link) {
  document.body.dataset.link = link.live ? "live" : "stale";
  if (link.live) return show("state", STATES[mood]);
  show("state", link.barred === "token" ? "Locked" : link.silence === null ? "Connecting" : "Not connected");
  if (link.barred === "crowded") show("stale", "This page is open in too many browsers. Close one.");
  else if (link.silence !== null) {
    const seconds = Math.max(1, Math.round(link.silence / 1000));
    show("stale", `No word from scorefollowd for ${seconds} s. What you see is old, and the controls are off. Reconnecting…`);
  }
}

function moodOf({ status, input }) {
  if (!input.ok && ["following", "lost"].includes(status.state)) return "deaf";
  if (status.state !== "following") return status.state;
  if (status.awaiting) return "waiting";
  return status.confidence < (mood === "unsure" ? SURE_AGAIN : UNSURE_BELOW) ? "unsure" : "following";
}

function showPlace(status, piece) {
  document.title = `${piece.title} · scorefollowd`;
  show("title", piece.title);
  show("section", status.section ?? "");
  byId("muted").hidden = !status.muted;
  show("bar", status.bar);
  byId("bar").dataset.long = String(status.bar).length >= LONG_BAR;
  show("beat", Math.floor(status.beat + 0.001));
  const judged = ["following", "unsure", "lost"].includes(mood);
  show("confidence", judged ? `${Math.round(status.confidence * 100)}%` : "–");
  byId("confidence-bar").style.width = `${judged ? status.confidence * 100 : 0}%`;
  show("tempo", Math.round(status.tempo));
}

function showCues({ status, firing, time }, piece) {
  const fired = firing?.cue === status.last_cue ? firing : null;
  byId("last").dataset.fresh = Boolean(fired) && time - fired.time < FRESH_CUE_S;
  byId("last").dataset.late = Boolean(fired?.late);
  showCue("last", piece, status.last_cue, "–", fired?.late ? "fired late · " : "");
  showCue("next", piece, status.next_cue, piece.cueCount ? "no more cues" : "no cues");
  showCue("then", piece, status.next_cue === null ? null : status.next_cue + 1, "–");

  const next = piece.cues[status.next_cue];
  byId("coming").dataset.none = status.next_cue === null;
  byId("next-name").dataset.long = next?.name.length > LONG_NAME;
  const seconds = next && isRunning(status) ? ((next.quarter - status.quarter) * 60) / status.tempo : null;
  show("next-distance", seconds === null ? "" : distance(next.bar - status.bar));
  byId("next-distance").dataset.soon = seconds !== null && seconds < SOON_S;
}

function showCue(role, piece, index, otherwise, remark = "") {
  const cue = piece.cues[index];
  const onItsWay = index !== null && index < piece.cueCount;
  show(`${role}-name`, cue?.name ?? (onItsWay ? "…" : otherwise));
  show(`${role}-number`, cue ? `${index + 1} of ${piece.cueCount}` : "");
  show(`${role}-place`, cue ? remark + placeOf(cue) : "");
}

function distance(bars) {
  if (bars < 0) return "";
  return ["in this bar", "in the next bar"][bars] ?? `in ${bars} bars`;
}

function showInput({ input, status, sounds, time }) {
  const audio = status.level !== null;
  const fallen = meter.level - Math.abs(time - meter.time) * METER_FALL_PER_S;
  const levels = audio ? [1 - status.level / QUIETEST_DB] : sounds.map((sound) => sound.velocity / 127);
  meter = { level: input.ok ? Math.min(1, Math.max(0, fallen, ...levels)) : 0, time };
  byId("level").style.width = `${meter.level * 100}%`;
  byId("input").dataset.health = !input.ok ? "down" : audio && status.level > HOT_DB ? "hot" : "ok";
  show("level-text", audio && input.ok ? `${Math.round(Math.max(-99, status.level))} dB` : "");
  const dropouts = input.overruns && `${input.overruns} ${input.overruns === 1 ? "dropout" : "dropouts"}`;
  show("input-name", [INPUTS[input.kind], dropouts, input.kind !== "osc" && input.device].filter(Boolean).join(" · "));
  showAlarm("down", input.ok ? "" : `The input is down${input.detail && ": "}${input.detail}.\nYou can still fire cues by hand.`);
}

/** Of notices that differ only in their numbers, the latest stands for all. */
function showNotices(texts) {
  const latest = new Map(texts.map((text) => [text.replace(/\d+/g, ""), text]));
  showAlarm("notice", [...latest.values()].slice(-MOST_NOTICES).join("\n"));
}

function showAlarm(id, text) {
  show(id, text);
  byId(id).hidden = !text;
}
