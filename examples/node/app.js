// A small web app that hands its sign-in to Portero. docs/building/sign-in.md says how to run it.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import * as oidc from "openid-client";

const { OIDC_ISSUER, OIDC_CLIENT_ID, OIDC_CLIENT_SECRET, PORT = 3000 } = process.env;
if (!OIDC_ISSUER || !OIDC_CLIENT_ID || !OIDC_CLIENT_SECRET) {
  console.error("Set OIDC_ISSUER, OIDC_CLIENT_ID and OIDC_CLIENT_SECRET, as `authctl apps add` prints them.");
  process.exit(1);
}
const home = `http://localhost:${PORT}/`;

const portero = await oidc.discovery(new URL(OIDC_ISSUER), OIDC_CLIENT_ID, OIDC_CLIENT_SECRET, undefined, {
  // A Portero in development has no HTTPS.
  execute: OIDC_ISSUER.startsWith("http:") ? [oidc.allowInsecureRequests] : [],
});

// Tokens stay on the server. A real app keeps these in its session store, where they expire.
const sessions = new Map();

function sessionId(request) {
  return request.headers.cookie?.match(/(?:^|; )node_example=([^;]+)/)?.[1];
}

// Each step gets a new id, so an id that someone planted in the browser never becomes a signed-in one.
function replaceSession(request, response, session) {
  const id = randomUUID();
  sessions.delete(sessionId(request));
  if (session) sessions.set(id, session);
  response.setHeader("Set-Cookie", `node_example=${id}; Path=/; HttpOnly; SameSite=Lax`); // over HTTPS, add Secure
}

async function login(request, response) {
  const attempt = { pkceCodeVerifier: oidc.randomPKCECodeVerifier(), expectedState: oidc.randomState() };
  replaceSession(request, response, { attempt });
  redirect(response, oidc.buildAuthorizationUrl(portero, {
    redirect_uri: `${home}callback`,
    scope: "openid profile email",
    state: attempt.expectedState,
    code_challenge: await oidc.calculatePKCECodeChallenge(attempt.pkceCodeVerifier),
    code_challenge_method: "S256",
  }));
}

async function callback(request, response, { attempt }) {
  // With no attempt, this is a tab that was left behind, or the back button.
  if (attempt) {
    const tokens = await oidc.authorizationCodeGrant(portero, new URL(request.url, home), attempt);
    replaceSession(request, response, { tokens, account: tokens.claims().sub, idToken: tokens.id_token });
  }
  redirect(response, home);
}

function logout(request, response, { idToken }) {
  if (!idToken) return redirect(response, home);
  replaceSession(request, response, null);
  redirect(response, oidc.buildEndSessionUrl(portero, { id_token_hint: idToken, post_logout_redirect_uri: home }));
}

// currentPerson is null once the session has ended at Portero. An outage throws, and signs nobody out.
async function currentPerson(session) {
  if (!session.tokens) return null;
  try {
    if (session.tokens.expiresIn() < 10) session.tokens = await oidc.refreshTokenGrant(portero, session.tokens.refresh_token);
    return await oidc.fetchUserInfo(portero, session.tokens.access_token, session.account);
  } catch (error) {
    if (error.status === 401 || error.error === "invalid_grant") return null;
    throw error;
  }
}

async function index(request, response, session) {
  const person = await currentPerson(session);
  if (!person) return show(response, 200, `<a href="/login">Sign in</a>`);
  show(response, 200, `<p>Hello, ${escapeHTML(person.name)} (${escapeHTML(person.email)})</p>
    <form method="post" action="/logout"><button>Sign out</button></form>`);
}

function escapeHTML(text = "") {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function redirect(response, to) {
  response.writeHead(303, { Location: String(to) }).end();
}

function show(response, status, body) {
  response.writeHead(status, { "Content-Type": "text/html; charset=utf-8", "Cache-Control": "no-store" });
  response.end(`<!doctype html><title>Node example</title><h1>Node example</h1>${body}`);
}

const routes = { "GET /": index, "GET /login": login, "GET /callback": callback, "POST /logout": logout };

createServer(async (request, response) => {
  const handler = routes[`${request.method} ${request.url.split("?")[0]}`];
  if (!handler) return show(response, 404, "Not found");
  try {
    await handler(request, response, sessions.get(sessionId(request)) ?? {});
  } catch (error) {
    show(response, 502, `<p>${escapeHTML(error.error_description ?? error.message)}</p><a href="/">Start again</a>`);
  }
}).listen(PORT, "127.0.0.1", () => console.log(`Open ${home}`));
