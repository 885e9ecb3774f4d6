const trees = [...document.querySelectorAll(".tree")].map((card) => ({
  card,
  terms: JSON.parse(card.dataset.terms),
}));

// A term that is typed in full wins over the longer ones that contain it.
async function search() {
  const typed = byId("search").value.trim();
  const query = typed.toLowerCase();
  const field = byId("field").value;
  const asks = asksForWords && typed && ["", "anchor"].includes(field);
  const anchored = new Set(asks ? await post("api/trees", { word: typed }).catch(() => []) : []);
  if (typed !== byId("search").value.trim() || field !== byId("field").value) return;
  const termsOf = ({ terms }) =>
    (field ? terms[field] : Object.values(terms).flat()).map((term) => term.toLowerCase());
  const whole = field && (anchored.size || trees.some((tree) => termsOf(tree).includes(query)));
  const matches = (term) => (whole ? term === query : term.includes(query));
  trees.forEach((tree, place) => {
    tree.card.hidden = Boolean(query) && !anchored.has(place) && !termsOf(tree).some(matches);
  });
  byId("count").textContent = `${trees.filter(({ card }) => !card.hidden).length} of ${trees.length} trees`;
}

// A card gets its notes, and its drawing if the page came without it, when it comes into sight.
async function complete(card) {
  let notes = JSON.parse(card.querySelector(".drawing")?.dataset.notes ?? "null");
  if (!notes) {
    const picture = await post("api/picture", { place: Number(card.id.slice("tree-".length)) });
    card.querySelector(".undrawn").replaceWith(drawing(picture.drawing));
    showRoots(card);
    notes = picture.notes;
  }
  if (!notes.length) return;
  const rows = notes.map((row) => element("tr", {}, ...row.map((text) => element("td", {}, text))));
  card.append(element("details", {},
    element("summary", {}, "Hypertag, features and guards"),
    element("div", { className: "table" }, element("table", {}, ...rows))));
}

const inSight = new IntersectionObserver((changes) => {
  for (const { target } of changes.filter((change) => change.isIntersecting)) {
    inSight.unobserve(target);
    complete(target).catch(() => setTimeout(() => inSight.observe(target), 1000));
  }
}, { rootMargin: "50%" });

function searchFor(query, field) {
  byId("search").value = query;
  byId("field").value = field;
  search();
}

function parseCard(result) {
  const card = element("section", { className: "card parse" }, element("h3", {}, result.sentence));
  card.append(...(result.notes ?? []).map((note) => element("p", { className: "note" }, note)));
  if (!result.tree) {
    card.append(element("p", { className: "error" }, result.reason));
    return card;
  }
  const links = result.used.map(({ word, name, index }) =>
    element("a", { href: `#tree-${index}`, onclick: () => searchFor("", "") }, word ? `${word}: ${name}` : name));
  if (typeof result.semantics === "string") {
    card.append(element("p", { className: "semantics" }, "Meaning: ", element("code", {}, result.semantics)));
  }
  card.append(
    element("p", { className: "note" }, `The best of ${result.derivations} derivation(s) uses:`),
    element("div", { className: "row" }, ...links),
    drawing(result.drawing),
    element("details", {}, element("summary", {}, "Derivation tree"), drawing(result.derivation)));
  if (result.features) {
    const outline = element("pre", { className: "features", tabIndex: 0 }, result.features);
    card.append(element("details", {}, element("summary", {}, "Features"), outline));
  }
  return card;
}

function showParses(results) {
  byId("parses").replaceChildren(...results.map(parseCard));
  showRoots(byId("parses"));
}

for (const { card } of trees) inSight.observe(card);
byId("search").oninput = byId("field").onchange = search;
for (const link of document.querySelectorAll("[data-class]")) {
  link.onclick = () => searchFor(link.dataset.class, "class");
}
byId("form")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const sentence = byId("sentence").value;
  showParses([await post("api/parse", { sentence }).catch((error) => ({ sentence, reason: error.message }))]);
});
search();
showParses(saved);
