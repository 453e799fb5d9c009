// Opens the route that the address names, and filters the list. The page reads well without either.
"use strict";

function openTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const fold = target?.closest("details") ?? target?.querySelector(":scope > details");
  if (!fold) return;
  fold.open = true;
  target.scrollIntoView();
}
addEventListener("hashchange", openTarget);
openTarget();

const filter = document.getElementById("filter");
filter.hidden = false;
filter.addEventListener("input", () => {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const group of document.querySelectorAll(".operations")) {
    for (const route of group.querySelectorAll("article")) {
      const title = route.querySelector("summary").textContent.toLowerCase();
      route.hidden = !words.every((word) => title.includes(word));
    }
    group.hidden = !group.querySelector("article:not([hidden])");
  }
});
