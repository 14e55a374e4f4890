// Mark whatever is wider than its place, so that book.css can say that it scrolls.
// A phone draws no scroll bar, and a cut formula can look complete.
(() => {
  "use strict";

  const WIDE = "div.math mjx-container, span.math, pre, table, .cell_output, .output," +
    ".highlight, .pst-scrollable-table-container";
  const article = document.querySelector("article");

  // An inline formula's hidden copy for screen readers may stick out, and is not to count.
  const needs = (box) =>
    box.matches("span.math") ? box.querySelector("mjx-math")?.offsetWidth : box.scrollWidth;

  function mark() {
    const boxes = [...article.querySelectorAll(WIDE)];
    const scrolls = boxes.map((box) =>
      needs(box) > box.clientWidth + 1 && getComputedStyle(box).overflowX !== "visible");
    boxes.forEach((box, i) => box.classList.toggle("scrolls", scrolls[i]));
  }

  if (article) {
    // The article's size changes when formulas are set, a fold opens, or the screen turns.
    new ResizeObserver(() => requestAnimationFrame(mark)).observe(article);
  }
})();
