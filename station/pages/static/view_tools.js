// The zoom and contrast controls under a viewer, and the page's keys.

/** Call a handler for each key named in `handlers`, unless the user is typing or in a dialog. */
export function onKeys(handlers) {
  addEventListener("keydown", (event) => {
    const typing = event.target.closest("dialog, select, textarea, input:not([type=checkbox])");
    if (typing || event.ctrlKey || event.metaKey || event.altKey || !handlers[event.key]) return;
    event.preventDefault();
    handlers[event.key](event);
  });
}

/** Wire up view_tools.html. Returns the function behind its "Auto contrast" button. */
export function connectViewTools(viewer) {
  const control = (name) => document.querySelector(`#view-tools [name=${name}]`);
  const zoomIn = (control("in").onclick = () => viewer.zoomBy(1.5));
  const zoomOut = (control("out").onclick = () => viewer.zoomBy(1 / 1.5));
  const fit = (control("fit").onclick = () => viewer.fit());
  onKeys({ "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: fit });
  for (const name of Object.keys(viewer.levels)) {
    control(name).oninput = () => viewer.setLevels({ [name]: control(name).valueAsNumber });
    // Otherwise the arrow keys would go on moving the slider.
    control(name).onpointerup = () => control(name).blur();
  }
  return (control("auto").onclick = () => {
    const black = Math.min(viewer.quantile(0.02), 215);
    const levels = { black, white: Math.max(viewer.quantile(0.9998), black + 40), gamma: 1.2 };
    viewer.setLevels(levels);
    for (const [name, value] of Object.entries(levels)) control(name).value = value;
  });
}
