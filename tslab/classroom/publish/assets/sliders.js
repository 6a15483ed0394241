// A slider chooses among frames that were drawn when the page was built.
document.addEventListener("input", ({ target }) => {
  const explorer = target.closest(".explorer");
  if (!explorer) return;
  const frames = [...explorer.querySelectorAll(".frame")];
  frames.forEach((frame, k) => frame.classList.toggle("current", k === target.valueAsNumber));
  const shown = explorer.querySelector("output");
  shown.innerHTML = frames[target.valueAsNumber].dataset.value;
  target.setAttribute("aria-valuetext", shown.textContent);
});
