// Bringing a page's pictures, explorers and tables to life.

import { prepareTable, startCells } from "./cells.js";
import { showChart } from "./charts.js";
import { Explorer } from "./explorers.js";
import { all, make, notice, say, unpack } from "./page.js";

export async function startPage() {
  if (!window.DecompressionStream) {
    const advice = say("It cannot show the pictures or mark answers. Update it, or open this page in another browser.");
    document.querySelector("main").prepend(make(notice("doubt", say("This browser is too old."), advice)));
  }
  const [figures, explorers] = [all(document, ".chart"), all(document, ".explorer")];
  await Promise.all([document.fonts.load('1em "tslab maths"'), ...[...figures, ...explorers].map(unpack)]);
  for (const figure of figures) showChart(figure, figure.unpacked);
  for (const root of explorers) root.explorer = new Explorer(root);
  all(document, ".tslab-table[data-packed]").forEach(prepareTable);
  startCells();
}
