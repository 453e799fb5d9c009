// Comforts only: every page works without this script.
"use strict";

// Reloading a form's answer, or coming back to it, then opens a page and sends nothing again.
if (document.body.dataset.reloadUrl) history.replaceState(null, "", document.body.dataset.reloadUrl);

for (const button of document.querySelectorAll("button.reveal")) {
  const input = document.getElementById(button.getAttribute("aria-controls"));
  const show = (shown) => {
    input.type = shown ? "text" : "password";
    button.setAttribute("aria-pressed", shown);
  };
  button.hidden = false;
  button.addEventListener("click", () => show(input.type === "password"));
  // A browser would remember a text field's value among its suggestions.
  input.form?.addEventListener("submit", () => show(false));
}

const localTime = new Intl.DateTimeFormat(document.documentElement.lang, { dateStyle: "medium", timeStyle: "short" });
for (const time of document.querySelectorAll("time[datetime]")) {
  time.title = time.textContent;
  time.textContent = localTime.format(new Date(time.dateTime));
}

for (const button of document.querySelectorAll("button[data-copy]")) {
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copy).innerText);
    button.textContent = button.dataset.done;
  });
}

// A double click would spend a one-time token and then show the second try's refusal.
for (const form of document.querySelectorAll("form[method=post]")) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < 1500) event.preventDefault();
    else sentAt = event.timeStamp;
  });
}

for (const form of document.querySelectorAll("form[data-send]")) form.submit();
