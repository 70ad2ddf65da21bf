import { Controls } from "./controls.js";
import { byId } from "./dom.js";
import { Link } from "./link.js";
import { Panels } from "./panels.js";
import { Piece } from "./piece.js";
import { showFrame, showLink } from "./readouts.js";
import { Roll } from "./roll.js";

const LINK_CHECK_MS = 200;

const link = new Link(receive);
const panels = new Panels(link);
const controls = new Controls(link, panels);
const roll = new Roll(byId("roll"));
let piece = null;

function receive(frame) {
  if (frame.piece) panels.piece = piece = new Piece(frame.piece);
  if (frame.pieces) panels.pieceNames = frame.pieces;
  piece.add(frame);
  showFrame(frame, piece);
  controls.showStatus(frame.status);
  roll.update(frame, piece);
  checkLink();
}

function checkLink() {
  showLink(link);
  controls.showLink();
  panels.showLock();
}

// Browsers offer this only to a page from the same computer, and take it back when the page is hidden.
function keepScreenOn() {
  if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}

setInterval(checkLink, LINK_CHECK_MS);
document.addEventListener("visibilitychange", keepScreenOn);
keepScreenOn();
