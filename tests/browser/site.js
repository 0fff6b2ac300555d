// Starts the built binary in an empty folder, and Chromium.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const BINARY = process.env.CALFEED_BINARY ?? fileURLToPath(new URL("../../target/debug/calfeed", import.meta.url));
// Not a secure context, unlike localhost, so pages get no clipboard API there.
export const PLAIN_HOST = "calfeed.test";

export const onPath = (program) => execFileSync("which", [program], { encoding: "utf8" }).trim();

/** The headless shell draws no toolbar and no tabs, which would cost as much as the pages do. */
export const chromiumPath = () => process.env.CHROMIUM ?? onPath("chromium-headless-shell");

export function launchBrowser() {
  return chromium.launch({
    executablePath: chromiumPath(),
    args: ["--disable-quic", `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`],
  });
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** `prepare` may run commands before the server starts; what it returns becomes `prepared`. */
export async function startSite({ host = "127.0.0.1", settings = {}, prepare = () => {} } = {}) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), "calfeed-")), await freePort()];
  const origin = `http://${host}:${port}`;
  const options = { cwd: folder, env: { APP_URL: origin, BIND: `127.0.0.1:${port}`, APP_TIMEZONE: "Europe/London", ...settings } };
  const run = (words, input) => execFileSync(BINARY, words, { ...options, input, encoding: "utf8", stdio: "pipe" }).trim();
  const prepared = prepare(run);
  const server = spawn(BINARY, [], options);
  let output = "";
  const printed = async (pattern) => {
    for (let tries = 0; !pattern.test(output); tries++) {
      if (server.exitCode !== null || tries > 1200) throw new Error(`never printed ${pattern}: ${output}`);
      await new Promise((resume) => setTimeout(resume, 50));
    }
    return output.match(pattern)[0];
  };
  [server.stdout, server.stderr].forEach((stream) => stream.on("data", (text) => (output += text)));
  await printed(/listening/);
  return {
    origin,
    folder,
    run,
    prepared,
    printed,
    loopback: (link) => link.replace(host, "127.0.0.1"),
    async stop() {
      server.kill("SIGKILL");
      await once(server, "exit");
      rmSync(folder, { recursive: true });
    },
  };
}

/** The settings that point push at a stand-in for Microsoft. */
export const microsoftAt = (address) => ({
  MICROSOFT_TENANT_ID: "sample",
  MICROSOFT_CLIENT_ID: "sample",
  MICROSOFT_CLIENT_SECRET: "sample",
  MICROSOFT_LOGIN_URL: address,
  MICROSOFT_GRAPH_URL: address,
});

/** For `prepare`: adds the sample data, and returns its password. */
export const addDemo = (run) => run(["demo"]).match(/password +(\S+)/)[1];

/** A page in a browser profile of its own. `page.errors` gathers what the console complains of. */
export async function newPage(browser, options = {}) {
  const page = await (await browser.newContext({ locale: "en-GB", ...options })).newPage();
  page.setDefaultTimeout(60_000);
  page.errors = [];
  page.on("pageerror", (error) => page.errors.push(String(error)));
  page.on("console", (message) => message.type() === "error" && page.errors.push(`${page.url()}: ${message.text()}`));
  return page;
}

/** From now on the page's timers run only when the test moves its clock, however slow the machine is. */
export async function stopClock(page) {
  const now = Date.now();
  await page.clock.install({ time: now - 3_600_000 });
  await page.clock.pauseAt(now);
}

export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();
export const follow = (scope, name) => scope.getByRole("link", { name, exact: true }).click();

export async function signIn(page, site, email, password) {
  await page.goto(`${site.origin}/login`);
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.waitForURL("**/{calendar,work}");
}
