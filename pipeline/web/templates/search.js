// The pattern box. It searches the tree that each card shows, a moment after the last change.
let searches = 0;
let searchTimer;

function searchSoon() {
  clearTimeout(searchTimer);
  searchTimer = setTimeout(search, 200);
}

async function search() {
  const request = ++searches;
  const pattern = byId("pattern").value;
  const shown = cards;
  let found = [];
  let status = ["", "note"];
  try {
    if (pattern.trim()) {
      const { matches, notes } = await post("api/search", { pattern, trees: shown.map((each) => each.tree()) });
      const count = matches.flat().length;
      found = matches;
      status = [[`${count || "No"} match${count === 1 ? "" : "es"}`, ...notes].join("; "), "note"];
    }
  } catch (error) {
    status = [error.message, "error"];
  }
  if (request !== searches) return; // a later change has overtaken this one
  const [said, ...caret] = status[0].split("\n");
  byId("found").className = status[1];
  byId("found").replaceChildren(said, ...(caret.length ? [element("pre", {}, caret.join("\n"))] : []));
  shown.forEach(({ card, sentence }, at) => light(card, sentence, found[at] ?? []));
}

// A tree's labels are drawn in the order in which the server numbers its nodes.
function light(card, sentence, matches) {
  const nodes = new Set(byId("view").value === "tree" ? matches.map(({ node }) => node) : []);
  const covers = (word) => matches.some(({ start, end }) => start <= word && word < end);
  card.querySelectorAll(":scope > .drawing text").forEach((text, node) => {
    const isWord = "word" in text.dataset && byId("view").value !== "derivation";
    text.toggleAttribute("data-lit", nodes.has(node) || (isWord && covers(Number(text.dataset.word))));
  });
  const wording = ({ start, end }) => sentence.tokens.slice(start, end)
    .map((token, at, all) => (at && all[at - 1].end !== token.start ? " " : "") + token.text).join("");
  const item = (match) => element("li", {}, element("code", {}, match.label), " ", element("mark", {}, wording(match)),
    ...Object.entries(match.nodes).map(([name, node]) => element("span", { className: "note" }, ` ${name}: ${wording(node)}`)));
  card.querySelector(".matches").replaceChildren(...matches.map(item));
}

byId("pattern").oninput = searchSoon;
