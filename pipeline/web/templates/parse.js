const K_BEST = 5;
let cards = [];

function say(text, className = "note") {
  Object.assign(byId("message"), { textContent: text, className });
}

async function copy(what, text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // The clipboard API is missing on plain HTTP, except on this machine.
    const holder = document.body.appendChild(element("textarea", { value: text }));
    holder.select();
    document.execCommand("copy");
    holder.remove();
  }
  say(`Copied the ${what}.`);
}

function button(text, onclick, disabled = false) {
  return element("button", { type: "button", onclick, disabled }, text);
}

function requestParse(request) {
  const functions = byId("functions")?.checked ?? false;
  return post("api/parse", { ...request, k_best: K_BEST, details: true, confidence: true, functions });
}

// A row is a button that fixes its value, or frees it if it is the `fixed` one.
function distribution(kind, entries, chosen, fixed, describe, toggle) {
  const unlisted = [...new Set([chosen, fixed ?? chosen])].filter((each) => !entries.some(({ value }) => value === each));
  const rows = [...entries, ...unlisted.map((value) => ({ value }))].map(({ value, probability }) => {
    const share = probability === undefined ? "unlisted" : probability < 0.0001 ? "< 0.01%" : `${(100 * probability).toFixed(2)}%`;
    const choice = element("button", { type: "button", className: "choice", ariaPressed: value === fixed }, describe(value));
    Object.assign(choice.dataset, { kind, value });
    return element("tr", { className: value === chosen ? "chosen" : "", onclick: () => toggle(kind, value) },
      element("td", { className: "number" }, share),
      element("td", {}, choice),
      element("td", { className: "state" }, value === fixed ? "● fixed" : value === chosen ? "✓ chosen" : ""));
  });
  return element("div", { className: "table choices" },
    element("h3", {}, kind === "head" ? "Heads" : "Supertags"), element("table", {}, ...rows));
}

function morphology({ tags, xpos, features }, word) {
  return [tags[word], xpos[word], ...features[word].split("|")].filter((each) => each !== "_").join(", ");
}

function wordPanel(sentence, analysis, word, fixed, toggle) {
  const { supertags, heads } = sentence.distributions[word];
  const name = (head) => (head ? `${head} ${sentence.tokens[head - 1].text}` : "0 (root)");
  const code = (tag) => element("code", {}, tag);
  return element("div", { className: "columns panel" },
    element("div", {}, element("h3", {}, `Elementary tree of ${name(word + 1)}`),
      drawing(analysis.drawings.supertags[word]),
      ...(analysis.relations ? [element("p", { className: "morphology" }, morphology(analysis, word))] : []),
      element("p", { className: "note" }, "Click a supertag or a head to fix it and parse again. A second click frees it.")),
    // In a narrow window these are stacked, and the long list would bury the short one.
    distribution("head", heads, analysis.heads[word], fixed.head, name, toggle),
    distribution("supertag", supertags, analysis.supertags[word], fixed.supertag, code, toggle));
}

function sentenceCard(sentence) {
  const card = element("section", { className: "card" });
  const panel = element("div", { className: "details" });
  const words = sentence.tokens.map(({ text }) => text).join(" ");
  let analyses = [sentence, ...(sentence.alternatives ?? [])];
  let rank = 0;
  let selected = null;
  let fixed = {}; // by word: its supertag, its head, or both
  let requests = 0;

  async function parseAgain() {
    const request = ++requests;
    const given = Object.entries(fixed).map(([token, choices]) => ({ token: Number(token), ...choices }));
    card.ariaBusy = true;
    try {
      const answer = await requestParse({ text: words, input_format: "tokens", fixed: given });
      if (request !== requests) return; // a later click has overtaken this one
      analyses = [answer.sentences[0], ...(answer.sentences[0].alternatives ?? [])];
      rank = 0;
      say("");
    } catch (error) {
      say(error.message, "error");
    }
    card.ariaBusy = false;
    const { scrollTop } = panel;
    const { kind, value } = document.activeElement?.dataset ?? {};
    show();
    panel.scrollTop = scrollTop;
    const choices = [...panel.querySelectorAll(".choice")];
    choices.find(({ dataset }) => dataset.kind === kind && dataset.value === value)?.focus({ preventScroll: true });
  }

  function toggle(kind, value) {
    const choices = (fixed[selected] ??= {});
    if (choices[kind] === value) delete choices[kind];
    else choices[kind] = value;
    if (!Object.keys(choices).length) delete fixed[selected];
    parseAgain();
  }

  function freeAll() {
    fixed = {};
    parseAgain();
  }

  function select(word) {
    selected = word;
    for (const each of card.querySelectorAll(".word[role]")) {
      each.setAttribute("aria-pressed", Number(each.dataset.word) === word);
    }
    panel.replaceChildren(word === null
      ? element("p", { className: "note" }, "Click a word to see its supertags and heads, and to correct the tree.")
      : wordPanel(sentence, analyses[rank], word, fixed[word] ?? {}, toggle));
    panel.scrollTop = 0;
  }

  function step(by) {
    rank += by;
    show();
  }

  function show() {
    const analysis = analyses[rank];
    const svg = analysis.drawings[byId("view").value];
    const frame = drawing(svg);
    for (const word of frame.querySelectorAll(".word")) {
      word.setAttribute("role", "button");
      word.setAttribute("tabindex", 0);
      word.classList.toggle("fixed", word.dataset.word in fixed);
      word.onclick = () => select(Number(word.dataset.word) === selected ? null : Number(word.dataset.word));
      word.onkeydown = (event) => event.key === "Enter" && word.onclick();
    }
    const place = `${rank + 1} of ${analyses.length}: weight ${analysis.weight.toFixed(2)}, ${analysis.status}`;
    const controls = element("div", { className: "row" },
      button("Previous", () => step(-1), rank === 0),
      element("span", { className: "rank" }, place),
      button("Next", () => step(1), rank === analyses.length - 1),
      button("Copy brackets", () => copy("brackets", analysis.tree)),
      button("Copy TSV", () => copy("TSV", sentence.tsv)),
      button("Copy SVG", () => copy("SVG", svg)));
    const count = Object.keys(fixed).length;
    if (count) controls.append(button(`Free ${count} fixed word${count > 1 ? "s" : ""}`, freeAll));
    const reason = {
      unsatisfied: "No tree has all that is fixed, so this is the tree without it. Free a choice, or fix another.",
      fallback: "No whole tree was found, so this one is joined from pieces and may lack what is fixed.",
    }[analysis.status];
    const refusal = reason && count ? [element("p", { className: "error" }, reason)] : [];
    card.replaceChildren(element("h2", {}, sentence.text), controls, ...refusal, element("ul", { className: "matches" }), frame, panel);
    showRoots(card);
    select(selected);
    searchSoon();
  }
  return { card, sentence, show, parseAgain, tree: () => analyses[rank].tree };
}

byId("form").onsubmit = async (event) => {
  event.preventDefault();
  byId("parse").disabled = true;
  say("Parsing…");
  try {
    const answer = await requestParse({ text: byId("text").value });
    cards = answer.sentences.map(sentenceCard);
    byId("sentences").replaceChildren(...cards.map(({ card }) => card));
    cards.forEach(({ show }) => show());
    say(cards.length ? "" : "There is no sentence to parse.");
  } catch (error) {
    say(error.message, "error");
  }
  byId("parse").disabled = false;
};
byId("text").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) byId("parse").click();
};
byId("functions")?.addEventListener("change", async () => {
  for (const { parseAgain } of cards) await parseAgain();
});
byId("view").onchange = () => cards.forEach(({ show }) => show());
