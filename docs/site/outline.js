// On a narrow screen, "On this page" opens over the text. It closes when a section is chosen.

addEventListener("click", ({ target }) => {
  if (target.closest(".page-toc a")) target.closest("dialog")?.close();
});
