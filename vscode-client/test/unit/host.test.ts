import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { realHost } from "../../src/install/host";
import { withLock } from "../../src/install/lock";

const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "mef host é ")));
const host = realHost(folder, () => {});
const node = (script: string, ...args: string[]) => ({
  program: process.execPath,
  args: ["-p", script, ...args],
});
after(() => fs.rmSync(folder, { recursive: true }));

test("a program runs in the safe folder, and its arguments meet no shell", async () => {
  const argument = `a "b" & $HOME %PATH% é`;
  const { ok, output } = await host.run(node("JSON.stringify([process.cwd(), process.argv[1]])", argument));
  assert.deepEqual([ok, JSON.parse(output)], [true, [folder, argument]]);
});

test("a missing, failing or hanging program is an outcome, not an exception", async () => {
  assert.equal((await host.run({ program: path.join(folder, "absent"), args: [] })).ok, false);
  assert.equal((await host.run(node("process.exit(3)"))).ok, false);
  assert.equal((await host.run(node("setInterval(() => {}, 1000)"), { timeoutMs: 100 })).ok, false);
  assert.equal(
    (await host.run(node("setInterval(() => {}, 1000)"), { signal: AbortSignal.timeout(100) })).ok,
    false,
  );
});

test("two installs take turns, also when the first fails", async () => {
  const lock = path.join(folder, "new", "lock");
  const events: string[] = [];
  const install = () =>
    withLock(lock, undefined, async () => {
      events.push("begin");
      await sleep(50);
      events.push("end");
      throw new Error("failed");
    });
  await Promise.allSettled([install(), install()]);
  assert.deepEqual(events, ["begin", "end", "begin", "end"]);
});

test("the lock of a window that died is taken over, and waiting for a live one can be cancelled", async () => {
  const lock = path.join(folder, "lock");
  const work = () => Promise.resolve("done");
  fs.writeFileSync(lock, "");
  await assert.rejects(withLock(lock, AbortSignal.timeout(50), work), { name: "AbortError" });
  fs.utimesSync(lock, 0, 0);
  assert.equal(await withLock(lock, undefined, work), "done");
});
