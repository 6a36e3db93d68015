// Talking to the server, and telling the user how it went.

const SECRET = "meteornet-secret";
const NOTICE_MS = 5000;
let noticeTimer;

// A header takes only plain characters. With any other, such as the "…" of a link that was cut
// short, no action could be sent, and so the server could never say that the secret is wrong.
function keepSecret(secret) {
  localStorage.setItem(SECRET, secret.replace(/[^ -~]/g, "?"));
}

// The link that `serve` prints ends in #secret=..., which a browser never sends or logs.
function takeSecretFromLink() {
  const secret = new URLSearchParams(location.hash.slice(1)).get("secret");
  if (!secret) return;
  keepSecret(secret);
  history.replaceState(null, "", location.pathname + location.search);
}

function askForSecret() {
  const dialog = document.getElementById("unlock");
  const input = dialog.querySelector("input");
  input.value = dialog.returnValue = "";
  if (!dialog.open) dialog.showModal();
  return new Promise((resolve) => {
    const closed = () => {
      // People paste the whole link as readily as the secret.
      const secret = input.value.trim().split("secret=").pop();
      if (dialog.returnValue) keepSecret(secret);
      resolve(Boolean(dialog.returnValue));
    };
    dialog.addEventListener("close", closed, { once: true });
  });
}

async function reach(url, options) {
  try {
    return await fetch(url, options);
  } catch {
    throw new Error("the server does not answer; is it still running?");
  }
}

async function checked(response) {
  if (response.ok) return response;
  const said = await response.json().catch(() => ({}));
  throw new Error(said.error ?? `the server answered ${response.status}`);
}

/** The response to a GET. A refusal is thrown with the server's words. */
export async function get(url) {
  return checked(await reach(url));
}

/** The response to an action. It asks for the secret until the server takes it. */
export async function post(url, body) {
  for (;;) {
    const authorization = `Bearer ${localStorage.getItem(SECRET)}`;
    const headers = { authorization, "content-type": "application/json" };
    const response = await reach(url, { method: "POST", headers, body: JSON.stringify(body) });
    if (response.status !== 401 || !(await askForSecret())) return checked(response);
  }
}

/** Show a line of text. A `bad` one stays until it is clicked or replaced. */
export function notify(text, kind = "good") {
  const notice = document.getElementById("notice");
  notice.textContent = text.charAt(0).toUpperCase() + text.slice(1);
  notice.className = kind;
  notice.hidden = false;
  notice.onclick = () => (notice.hidden = true);
  clearTimeout(noticeTimer);
  if (kind !== "bad") noticeTimer = setTimeout(notice.onclick, NOTICE_MS);
}

// The page is busy until each of its scripts has run, and has had its first task done.
let queue = new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
let waiting = 0;

/** A handler that runs after those before it, marks the page as busy, and shows its failure. */
export function task(work) {
  return (...values) => {
    document.body.ariaBusy = String(++waiting > 0);
    queue = queue
      .then(() => work(...values))
      .catch((error) => notify(error.message, "bad"))
      .finally(() => (document.body.ariaBusy = String(--waiting > 0)));
    return queue;
  };
}

takeSecretFromLink();
addEventListener("hashchange", takeSecretFromLink);
