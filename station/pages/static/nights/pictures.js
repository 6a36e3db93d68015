// Fetches a night's stack as it grows. Where a picture fails, its drawn track shows instead.

import { get, task } from "/common/server.js";

for (const image of document.querySelectorAll(".card img")) {
  image.onerror = () => image.remove();
}

async function showStack(figure) {
  const [image, note] = [figure.querySelector("img"), figure.querySelector("output")];
  for (;;) {
    const { added, left, unread } = await (await get(`${figure.dataset.stack}.json`)).json();
    for (const id of unread) figure.querySelector(`[href="/detection/${encodeURIComponent(id)}"]`)?.classList.remove("held");
    const damaged = unread.length ? `Images that cannot be read: ${unread.length}.` : "";
    note.value = left ? `Stacking: ${added} of ${added + left}…` : damaged;
    if (added > unread.length) {
      image.src = `${figure.dataset.stack}.jpg?added=${added}`;
      await image.decode();
      image.hidden = false;
    }
    if (!left) return;
  }
}

task(async () => {
  for (const figure of document.querySelectorAll("[data-stack]")) await showStack(figure);
})();
