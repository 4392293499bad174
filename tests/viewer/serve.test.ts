import { spawn } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import { expect } from "vitest";
import { longTest } from "../support/needs.js";
import { hpge, hpgeBin } from "../support/processes.js";

longTest("serves its page on loopback, to its own host name only", async () => {
  const server = spawn(process.execPath, [hpgeBin, "view", "example:bege"]);
  try {
    const address = new URL(String(await once(server.stdout, "data")).trim());
    expect(address.hostname).toBe("127.0.0.1");
    expect(await (await fetch(address)).text()).toContain('id="study"');
    expect((await fetch(new URL("/package.json", address))).status).toBe(404);
    const [foreign] = await once(get(address, { headers: { host: "other.example" } }), "response");
    expect(foreign.statusCode).toBe(403);
    expect(hpge(["view", "example:bege", "--port", address.port]).stderr).toMatch(/port \d+ is in use/);
  } finally {
    server.kill("SIGINT");
  }
  expect(await once(server, "exit")).toEqual([null, "SIGINT"]);
});
