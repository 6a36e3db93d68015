// What the parts of the calibration page share: requests to the server, buttons and a dialog.

import { byId, element } from "/common/elements.js";
import { get, post } from "/common/server.js";

export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;

export async function ask(path, query = {}) {
  return (await get(`/calibration/${path}?${new URLSearchParams(query)}`)).json();
}

export async function act(path, body = {}) {
  return (await post(`/calibration/${path}`, body)).json();
}

/** Of a group of buttons, one is pressed. It shows what has its value as `data-<key>`. */
export function connectChoice(id, key, onChoice) {
  const buttons = [...byId(id).children];
  for (const button of buttons) {
    button.onclick = () => {
      for (const each of buttons) each.ariaPressed = String(each === button);
      for (const part of document.querySelectorAll(`[data-${key}]`)) part.hidden = part.dataset[key] !== button.value;
      onChoice(button.value);
    };
  }
}

/** Whether the user goes ahead, in spite of the reasons. */
export function confirmed(question, reasons, yes) {
  const dialog = byId("confirm");
  dialog.querySelector("h2").textContent = question;
  dialog.querySelector("ul").replaceChildren(...reasons.map((reason) => element("li", {}, reason)));
  dialog.querySelector("[value=yes]").textContent = yes;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}
