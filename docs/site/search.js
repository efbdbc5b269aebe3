// The book's search. BOOK, from tools/search.py, has every section, and the place of each of the
// paper's statements. A section is found if it has all the terms of the query.

const MOST_SHOWN = 50;
const EXCERPT = { before: 80, length: 260 };

// "theorem 4" is one term, and so are "table ii" and "appendix b".
const KINDS = [...new Set(Object.keys(BOOK.statements).map((name) => name.split(" ")[0]))];
const NUMBERED = `(?:${KINDS.join("|")}) (?:\\d+|[ivx]+(?:-[a-z])?|[a-z])\\b`;
const TERM = new RegExp(`${NUMBERED}|[\\p{L}\\p{N}_]+`, "gu");

// "thm 4", "theorem4", "fig. 1" and "table 1" are written as the paper writes them.
function spelledOut(query) {
  const roman = ["i", "ii", "iii", "iv", "v", "vi"];
  return query.replace(/\b([a-z]{2,})\.? ?(\d+)\b/g, (typed, word, number) => {
    const kind = KINDS.find((name) => name.startsWith(word == "thm" ? "theorem" : word));
    if (!kind) return typed;
    const inRoman = `${kind} ${roman[number - 1]}`;
    return ["table", "section"].includes(kind) && roman[number - 1] ? inRoman : `${kind} ${number}`;
  });
}

// A numbered name matches only as a whole. Another term also matches the start of a longer word,
// and a plural matches its singular.
function pattern(term) {
  const ending = /[ \d]/.test(term) ? `${term}\\b` : term.replace(/(?<=.{3})s$/, "s?");
  return new RegExp(`(?<![\\p{L}\\p{N}])${ending}`, "giu");
}

function count(text, pattern) {
  return text.match(pattern)?.length ?? 0;
}

// A section scores zero if it lacks a term. A match in its title counts most, above all in a short one.
function score({ title, page, text, code }, patterns) {
  const scores = patterns.map((pattern) => {
    const inTitle = count(title, pattern) ? 10 + 100 / title.length : 0;
    const here = inTitle + Math.min(count(text, pattern), 5) + (count(code, pattern) ? 0.5 : 0);
    return here && here + 3 * count(page, pattern);
  });
  return scores.includes(0) ? 0 : scores.reduce((sum, score) => sum + score, 0);
}

function search(terms) {
  const patterns = terms.map(pattern);
  const place = BOOK.statements[terms.join(" ")];
  const statement = BOOK.sections.find(({ url }) => url == place || url.startsWith(`${place}#`));
  const docstring = BOOK.sections.find(({ title }) => title.toLowerCase() == `dlsc.${terms}`);
  const named = statement ?? docstring; // what the query names comes first
  return BOOK.sections
    .map((section) => [section == named ? Infinity : score(section, patterns), section])
    .filter(([score]) => score > 0)
    .sort(([first], [second]) => second - first)
    .map(([, section]) => section);
}

// The excerpt consists of whole words, and starts a little before the first match.
function excerpt(text, anyTerm) {
  const early = text.search(anyTerm) - EXCERPT.before;
  const start = early > 0 ? text.indexOf(" ", early) + 1 : 0;
  const end = text.indexOf(" ", start + EXCERPT.length);
  return (start ? "… " : "") + (end < 0 ? text.slice(start) : text.slice(start, end) + " …");
}

function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function hit({ url, page, title, text }, terms) {
  const link = element("a", title == page ? page : `${page} › ${title}`);
  link.href = url;
  const anyTerm = new RegExp(`(${terms.map((term) => pattern(term).source).join("|")})`, "iu");
  const pieces = excerpt(text, anyTerm).split(anyTerm); // the terms are the odd pieces
  const marked = pieces.map((piece, i) => (i % 2 ? element("mark", piece) : piece));
  return element("li", link, element("p", ...marked));
}

function showResults() {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const terms = spelledOut(query.toLowerCase().replace(/\s+/g, " ")).match(TERM) ?? [];
  const found = search(terms);
  const shown = found.slice(0, MOST_SHOWN);
  const rest = found.length > shown.length ? `, of which these are the best ${shown.length}` : "";
  const summary = `Sections found: ${found.length || "none"}${rest}.`;
  document.querySelector(".bd-search-container input").value = query;
  document.querySelector(".search-summary").textContent = terms.length ? summary : "";
  document.querySelector("ul.search").append(...shown.map((section) => hit(section, terms)));
}

showResults();
