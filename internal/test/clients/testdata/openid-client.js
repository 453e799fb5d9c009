// Every flow, through openid-client with each check that it offers. openid_client_test.go plays the person.
import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { allowInsecureRequests, validateJwtAccessToken } from "oauth4webapi";
import * as oidc from "openid-client";

const setup = JSON.parse(process.env.SETUP);
const results = createInterface({ input: process.stdin })[Symbol.asyncIterator]();

async function person(act, argument = "") {
  console.log(act, String(argument));
  return (await results.next()).value;
}

// Plain HTTP, on loopback, is the one thing that is relaxed. Signatures are checked though they came by the back channel.
function discover(app, authentication, algorithm = "oidc") {
  const metadata = { id_token_signed_response_alg: "RS256", require_auth_time: true, [oidc.clockTolerance]: 0 };
  const execute = [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks];
  return oidc.discovery(new URL(setup.issuer), app.client_id, metadata, authentication, { algorithm, execute });
}

const server = await discover(setup.server, oidc.ClientSecretBasic(setup.server.client_secret));
const serverByForm = await discover(setup.server, oidc.ClientSecretPost(setup.server.client_secret), "oauth2");
const installed = await discover(setup.public, oidc.None());
const third = await discover(setup.third, oidc.ClientSecretBasic(setup.third.client_secret));
const leaving = await discover(setup.leaving, oidc.ClientSecretBasic(setup.leaving.client_secret));

// authorize sends a request. `then` does what its page asks, and returns the answer if the browser's address is not it.
async function authorize(app, parameters = {}, then = async () => {}) {
  const checks = { pkceCodeVerifier: oidc.randomPKCECodeVerifier(), expectedState: oidc.randomState(), expectedNonce: oidc.randomNonce() };
  const reached = await person("open", oidc.buildAuthorizationUrl(app, {
    redirect_uri: setup.callback, scope: "openid profile email roles", state: checks.expectedState, nonce: checks.expectedNonce,
    code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier), code_challenge_method: "S256", ...parameters,
  }));
  const answer = (await then()) ?? reached;
  if (parameters.max_age) checks.maxAge = Number(parameters.max_age);
  const tokens = await oidc.authorizationCodeGrant(app, answer instanceof Request ? answer : new URL(answer), { ...checks, idTokenExpected: true });
  assert.equal(tokens.claims().sub, setup.account);
  return tokens;
}

// As a resource server would, by RFC 9068.
function readAccessToken(token, audience) {
  const request = new Request("https://api.example.com", { headers: { Authorization: `Bearer ${token}` } });
  return validateJwtAccessToken(server.serverMetadata(), request, audience, { [allowInsecureRequests]: true });
}

const signIn = () => person("sign-in");

const flows = {
  async "prompt=none with nobody signed in"() {
    assert.ok(server.serverMetadata().supportsPKCE());
    await assert.rejects(authorize(server, { prompt: "none" }), { name: "AuthorizationResponseError", error: "login_required" });
  },

  async "code, and the demands that it may carry"() {
    const first = await authorize(server, {}, signIn);
    assert.deepEqual([first.claims().email, first.claims().acr, first.claims().roles], [setup.email, "single", ["SOPORTE"]]);
    assert.equal((await readAccessToken(first.access_token, "portero")).client_id, setup.server.client_id);
    await assert.rejects(readAccessToken(first.id_token, setup.server.client_id), /typ/);
    const silent = await authorize(server, { prompt: "none", max_age: "3600", id_token_hint: first.id_token });
    assert.equal(silent.claims().auth_time, first.claims().auth_time);
    await authorize(server, { prompt: "login" }, signIn);
    await assert.rejects(authorize(server, { prompt: "none", acr_values: "mfa" }), { error: "interaction_required" });
    await assert.rejects(authorize(server, { scope: "openid admin" }), { error: "invalid_scope" });
  },

  async form_post() {
    const headers = { "Content-Type": "application/x-www-form-urlencoded" };
    await authorize(server, { response_mode: "form_post" }, async () => new Request(setup.callback, { method: "POST", headers, body: await person("read-form") }));
  },

  async "userinfo, refresh and revocation, with each way to authenticate"() {
    for (const app of [server, serverByForm, installed]) {
      const first = await authorize(app);
      const next = await oidc.refreshTokenGrant(app, first.refresh_token, { scope: "openid email" });
      assert.equal(next.refresh_token !== first.refresh_token, app === installed);
      const info = await oidc.fetchUserInfo(app, next.access_token, setup.account);
      assert.deepEqual([info.email, info.name], [setup.email, undefined]);
      assert.equal((await oidc.tokenIntrospection(server, next.access_token)).sub, setup.account);

      await oidc.tokenRevocation(app, next.refresh_token);
      assert.deepEqual(await oidc.tokenIntrospection(server, next.access_token), { active: false });
      await assert.rejects(oidc.refreshTokenGrant(app, next.refresh_token), { name: "ResponseBodyError", error: "invalid_grant" });
      await assert.rejects(oidc.fetchUserInfo(app, next.access_token, setup.account), ({ cause }) => cause[0].parameters.error === "invalid_token");
    }
  },

  async consent() {
    await assert.rejects(authorize(third, {}, () => person("decide", "deny")), { error: "access_denied" });
    const tokens = await authorize(third, {}, () => person("decide", "allow"));
    await readAccessToken(tokens.access_token, setup.third.client_id);
    await assert.rejects(readAccessToken(tokens.access_token, "portero"), /aud/);
  },

  async "client credentials"() {
    const tokens = await oidc.clientCredentialsGrant(server, { scope: "stock:read" });
    const claims = await readAccessToken(tokens.access_token, "portero");
    assert.deepEqual([claims.sub, claims.type, claims.scope], [setup.server.client_id, "service", "stock:read"]);
    const guesser = await discover(setup.server, oidc.ClientSecretBasic("wrong"));
    await assert.rejects(oidc.clientCredentialsGrant(guesser), { name: "WWWAuthenticateChallengeError", status: 401 });
  },

  async device() {
    const start = async (app, decision) => {
      const started = await oidc.initiateDeviceAuthorization(app, { scope: "openid email" });
      const poll = oidc.genericGrantRequest(app, "urn:ietf:params:oauth:grant-type:device_code", { device_code: started.device_code });
      await assert.rejects(poll, { error: "authorization_pending" });
      await person("open", started.verification_uri_complete);
      await person("decide", decision);
      return started;
    };
    const [allowed, declined] = [await start(installed, "allow"), await start(server, "deny")];
    const [tokens] = await Promise.all([
      oidc.pollDeviceAuthorizationGrant(installed, allowed),
      assert.rejects(oidc.pollDeviceAuthorizationGrant(server, declined), { error: "access_denied" }),
    ]);
    assert.equal(tokens.claims().email, setup.email);
  },

  async "both kinds of logout"() {
    const tokens = await authorize(leaving);
    const bye = "https://shop.example.com/bye";
    const request = oidc.buildEndSessionUrl(leaving, { id_token_hint: tokens.id_token, post_logout_redirect_uri: bye, state: "left" });
    assert.equal(await person("open", request), `${bye}?state=left`);
    const keys = createRemoteJWKSet(new URL(leaving.serverMetadata().jwks_uri));
    const { payload } = await jwtVerify(await person("read-logout-token"), keys, {
      issuer: setup.issuer, audience: setup.leaving.client_id, subject: setup.account, typ: "logout+jwt", requiredClaims: ["iat", "exp", "jti", "events"],
    });
    assert.equal(payload.sid, tokens.claims().sid);
    await assert.rejects(authorize(leaving, { prompt: "none" }), { error: "login_required" });
  },
};

for (const [name, flow] of Object.entries(flows)) {
  console.error("flow:", name);
  await flow();
}
await person("finish");
process.exit();
