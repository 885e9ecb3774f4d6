"use strict";
const byId = (id) => document.getElementById(id);

// Strings among the children become text, never markup.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A wide tree opens at its root; its top left corner is empty.
function showRoots(within) {
  for (const frame of within.querySelectorAll(".drawing")) {
    const root = frame.querySelector("text");
    if (!root) continue;
    const offset = root.getBoundingClientRect().left - frame.getBoundingClientRect().left;
    frame.scrollLeft += offset - frame.clientWidth / 2;
  }
}

// The server escapes all text in the SVG that it draws.
function drawing(svg) {
  return element("div", { className: "drawing", tabIndex: 0, innerHTML: svg });
}

async function post(path, body) {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body) });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.detail);
  return answer;
}

showRoots(document);
byId("fit").onchange = () => showRoots(document);
document.addEventListener("toggle", (event) => showRoots(event.target), true);
