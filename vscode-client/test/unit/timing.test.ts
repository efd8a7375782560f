import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as settle } from "node:timers/promises";
import { debounce } from "../../src/debounce";
import { CrashHistory } from "../../src/server/crashes";

function restarts(seconds: number[]): boolean[] {
  const history = new CrashHistory();
  return seconds.map((second) => history.shouldRestart(second * 1000));
}

test("the fifth crash in three minutes is the last", () => {
  assert.deepEqual(restarts([0, 1, 2, 3, 179]), [true, true, true, true, false]);
});

test("rare crashes are always followed by a restart", () => {
  assert.ok(restarts([0, 60, 120, 180, 240, 300, 360]).every(Boolean));
});

test("a burst of calls is one run, and calls during a run bring one more after it", async ({ mock }) => {
  mock.timers.enable({ apis: ["setTimeout"] });
  const finishers: (() => void)[] = [];
  const call = debounce(100, () => new Promise((finish) => finishers.push(finish)));
  for (const pause of [50, 50, 100, 100, 100]) {
    call();
    mock.timers.tick(pause);
  }
  assert.equal(finishers.length, 1);
  for (const index of [0, 1]) {
    finishers[index]!();
    await settle();
    assert.equal(finishers.length, 2);
  }
});
