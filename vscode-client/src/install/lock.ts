/** Keeps two VS Code windows from writing the private environment at once, as they would after an update. */

import * as fs from "node:fs/promises";
import * as path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const HEARTBEAT_MS = 1_000;
const ABANDONED_MS = 20_000;

export async function withLock<T>(
  lock: string,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  await fs.mkdir(path.dirname(lock), { recursive: true });
  while (!(await acquire(lock))) await sleep(200, undefined, { signal });
  const heartbeat = setInterval(
    () => void fs.utimes(lock, new Date(), new Date()).catch(() => {}),
    HEARTBEAT_MS,
  );
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    await fs.rm(lock, { force: true });
  }
}

async function acquire(lock: string): Promise<boolean> {
  try {
    await fs.writeFile(lock, "", { flag: "wx" });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    const held = await fs.stat(lock).catch(() => undefined);
    if (held && Date.now() - held.mtimeMs > ABANDONED_MS) await fs.rm(lock, { force: true });
    return false;
  }
}
