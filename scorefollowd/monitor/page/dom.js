// All text reaches the page through textContent, so a title or a cue's name is never markup.

export const byId = (id) => document.getElementById(id);

export function show(id, text) {
  const element = byId(id);
  if (element.textContent !== String(text)) element.textContent = text;
}

export function choice(name, detail) {
  const button = document.createElement("button");
  button.type = "button";
  button.appendChild(document.createElement("span")).textContent = name;
  button.appendChild(document.createElement("small")).textContent = detail;
  return button;
}

export function placeOf({ bar, beat }) {
  const rounded = Number(beat.toFixed(2));
  return rounded === 1 ? `bar ${bar}` : `bar ${bar}, beat ${rounded}`;
}

export const isRunning = (status) => ["following", "lost", "paused"].includes(status.state);
