// Runs a WebAuthn ceremony for the page's form[data-passkey], and posts the answer in it like any other form.
"use strict";

// Browsers from before 2025 lack WebAuthn's own JSON helpers.
const toBytes = (text) => Uint8Array.from(atob(text.replace(/-/g, "+").replace(/_/g, "/")), (c) => c.charCodeAt(0));
const toText = (bytes) => btoa(String.fromCharCode(...new Uint8Array(bytes))).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "");

function fromJSON(options) {
  options.challenge = toBytes(options.challenge);
  for (const named of [options.user ?? [], options.allowCredentials ?? [], options.excludeCredentials ?? []].flat()) named.id = toBytes(named.id);
  return options;
}

function toJSON({ id, type, response }) {
  const fields = { transports: response.getTransports?.() };
  for (const name of ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]) {
    if (response[name]) fields[name] = toText(response[name]);
  }
  return JSON.stringify({ id, rawId: id, type, response: fields });
}

function obstacleTo(domain) {
  if (!`.${location.hostname}`.endsWith(`.${domain}`)) return "place";
  return window.PublicKeyCredential ? "" : "browser";
}

function explain(trouble) {
  const notes = [...document.querySelectorAll("[data-trouble]")];
  const shown = notes.find((note) => note.dataset.trouble === trouble) ?? (trouble && notes.at(-1));
  for (const note of notes) note.hidden = note !== shown;
}

function setUp(form) {
  const { passkey: ceremony, domain, options, optionsUrl } = form.dataset;
  const obstacle = obstacleTo(domain);
  // On the sign-in page, whoever does not ask for a passkey need not hear why there is none.
  const quiet = Boolean(optionsUrl);
  form.hidden = Boolean(obstacle) && !quiet;
  if (!quiet) explain(obstacle);

  let running, renewal;
  async function ask(mediation) {
    clearTimeout(renewal);
    running?.abort();
    const { signal } = (running = new AbortController());
    const publicKey = fromJSON(options ? JSON.parse(options) : (await (await fetch(optionsUrl, { method: "POST", signal })).json()).publicKey);
    // The field may wait for longer than a challenge lasts.
    if (mediation) renewal = setTimeout(autofill, publicKey.timeout / 2);
    form.elements.credential.value = toJSON(await navigator.credentials[ceremony]({ publicKey, mediation, signal }));
    form.submit();
  }

  async function autofill() {
    if ("autofill" in form.dataset && (await PublicKeyCredential.isConditionalMediationAvailable?.())) await ask("conditional").catch(() => {});
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    explain(obstacle);
    if (obstacle) return;
    ask().catch((error) => {
      if (error.name === "AbortError") return;
      explain(error.name);
      autofill();
    });
  });
  if (!obstacle) autofill();
}

// A passkey is offered only on a device that can keep one.
for (const input of document.querySelectorAll("input[name=keeps_passkeys]")) {
  if (!obstacleTo(input.dataset.domain)) PublicKeyCredential.isUserVerifyingPlatformAuthenticatorAvailable().then((can) => (input.value = can || ""));
}

document.querySelectorAll("form[data-passkey]").forEach(setUp);
