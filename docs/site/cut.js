// A formula, table, printout or block of code that is wider than the page scrolls. A reader could
// take its visible part for the whole, so it gets the class "cut" and a note while it is too wide.

const BOXES = `span.math, div.math > mjx-container, .pst-scrollable-table-container, pre,
  .cell_output .text_html`;
const NOTE = '<span class="cut-note">Cut off: scroll sideways →</span>';

function mark(box) {
  const isCut = box.scrollWidth > box.clientWidth + 2; // a slanted letter may lean out
  if (isCut == box.classList.contains("cut")) return;
  box.classList.toggle("cut", isCut);
  if (isCut) {
    box.insertAdjacentHTML("beforebegin", NOTE);
  } else {
    box.previousElementSibling.remove();
  }
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  for (const box of document.querySelectorAll(`.bd-article :is(${BOXES})`)) {
    const observer = new ResizeObserver(() => requestAnimationFrame(() => mark(box)));
    for (const node of [box, ...box.children]) observer.observe(node);
  }
});
