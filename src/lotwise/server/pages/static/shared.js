// What all pages use. Text reaches the page only as text nodes, never as markup.

export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) made.setAttribute(name, value === true ? "" : value);
  }
  made.append(...children.flat().filter((child) => child != null && child !== false));
  return made;
}

export class Refused extends Error {
  constructor(message, faults = []) {
    super(message);
    this.faults = faults;
  }
}

export async function call(method, address, body) {
  const headers = {};
  if (document.body.dataset.csrf) headers["X-CSRF-Token"] = document.body.dataset.csrf;
  if (body !== undefined && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  let response, answer;
  try {
    response = await fetch(address, { method, headers, body });
    answer = await response.json();
  } catch {
    throw new Refused("No answer came from the server, so this is not confirmed. Try again.");
  }
  if (!response.ok) throw new Refused(answer.detail, answer.faults);
  return answer;
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const heading = (name) => sentence(name.replaceAll("_", " "));
export const counted = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

// Says in `box` what went wrong; with no error, empties it.
export function complain(box, error, details = faultList) {
  box.replaceChildren();
  if (!error) return;
  if (error.faults?.length) box.append(details(error.faults));
  else box.append(error.message);
  box.scrollIntoView({ block: "nearest" });
}

export const faultCount = (faults) =>
  element("strong", {}, `Nothing was stored. ${counted(faults.length, "thing")} to fix:`);

function faultList(faults) {
  const items = faults.map((fault) => element("li", {}, fault.text));
  return element("div", {}, faultCount(faults), element("ul", {}, items));
}

export function confirmed(question, action) {
  const dialog = document.querySelector("#confirm");
  dialog.querySelector("p").textContent = question;
  dialog.querySelector(".primary").textContent = action;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}

// Runs `work` for a form, one request at a time, and shows a refusal in the form's alert.
export async function attempt(form, work, details) {
  if (form.ariaBusy === "true") return;
  const box = form.querySelector("[role=alert]") ?? document.querySelector("#alert");
  form.ariaBusy = "true";
  complain(box);
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
    form.dispatchEvent(new CustomEvent("refused", { detail: error.faults }));
    complain(box, error, details);
  } finally {
    form.ariaBusy = "false";
  }
}
