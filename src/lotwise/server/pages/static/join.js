// A link holds its token after the #, which a browser sends to no server, proxy or log.

import { attempt, call } from "./shared.js";

const form = document.querySelector("#join");

function join(token) {
  attempt(form, async () => location.replace((await call("POST", "/api/session", { token })).page));
}

function followLink() {
  const token = location.hash.slice(1);
  if (!token) return;
  history.replaceState(null, "", location.pathname);
  join(decodeURIComponent(token));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  join(document.querySelector("#token").value.trim().replace(/^https?:.*?#/, ""));
});
addEventListener("hashchange", followLink);
followLink();
