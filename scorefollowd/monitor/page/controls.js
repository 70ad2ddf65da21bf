// The buttons and their keys.

import { byId, isRunning, show } from "./dom.js";
import { guard } from "./hold.js";

const KEYS = { " ": "next", arrowright: "next", arrowleft: "previous", s: "start", l: "listen", m: "mute", g: "find", o: "choose" };
const STEPS = { arrowup: -1, arrowleft: -1, arrowdown: 1, arrowright: 1 };

export class Controls {
  #link;
  #panels;
  #status = null;
  #holdStop;

  constructor(link, panels) {
    this.#link = link;
    this.#panels = panels;
    for (const name of ["start", "next", "previous"]) byId(name).onclick = () => link.order(name);
    byId("listen").onclick = () => link.order("listen", Number(!this.#status.listening));
    byId("mute").onclick = () => link.order("mute", Number(!this.#status.muted));
    byId("find").onclick = () => panels.openGoTo();
    byId("choose").onclick = () => panels.openPieces();
    this.#holdStop = guard(byId("stop"), "Keep holding Stop to stop.", () => link.order("stop"));
    // A clicked button must not keep the focus, or Enter would press it again.
    byId("controls").onmousedown = (event) => event.preventDefault();
    addEventListener("keydown", (event) => this.#press(event));
    addEventListener("keyup", (event) => event.key === " " && !isTyping(event) && event.preventDefault());
  }

  showStatus(status) {
    this.#status = status;
    // In the middle of a piece, Start would go back to the top.
    byId("start").disabled = isRunning(status);
    byId("next").disabled = status.next_cue === null;
    byId("previous").disabled = status.last_cue === null;
    byId("listen").setAttribute("aria-pressed", status.listening);
    show("listen-text", status.listening ? "Listening" : "Not listening");
    byId("mute").setAttribute("aria-pressed", status.muted);
    show("mute-text", status.muted ? "Muted" : "Mute");
  }

  showLink() {
    byId("controls").disabled = byId("choose").disabled = !this.#link.live;
    if (!this.#link.live && !(byId("goto").hidden && byId("pieces").hidden)) this.#panels.close();
  }

  #press(event) {
    const key = event.key.toLowerCase();
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "escape") return this.#panels.close();
    if (isTyping(event) && key !== "arrowdown") return;
    if (key in STEPS && this.#panels.move(STEPS[key])) return event.preventDefault();
    if (key in KEYS || key === "x" || event.repeat) event.preventDefault();
    if (event.repeat) return;
    if (key === "x") this.#holdStop();
    else if (key in KEYS) byId(KEYS[key]).click();
  }
}

// No place begins with a space, so Space still fires the cue while the Go to box is empty.
function isTyping({ target, key }) {
  return target instanceof HTMLInputElement && !(key === " " && target.id === "goto-text" && target.value === "");
}
