// A stand-alone figure shows the value under the pointer or finger at once.
const hint = byId("hint");
function showHint({ target, clientX, clientY }) {
  const title = target.querySelector?.(":scope > title");
  if (title) {
    target.dataset.hint = title.textContent;
    title.remove(); // or the browser's own slow tooltip would follow
  }
  hint.hidden = !target.dataset?.hint;
  if (hint.hidden) return;
  hint.textContent = target.dataset.hint;
  hint.style.left = `${Math.max(0, Math.min(clientX + 12, innerWidth - hint.offsetWidth - 16))}px`;
  hint.style.top = `${Math.max(0, clientY - hint.offsetHeight - 8)}px`;
}
for (const type of ["pointermove", "pointerdown"]) addEventListener(type, showHint);
