export const CRASH_LIMIT = 5;
export const CRASH_WINDOW_MINUTES = 3;

/** Tells a server that crashes now and then, and is worth restarting, from one that keeps crashing. */
export class CrashHistory {
  private times: number[] = [];

  /** Records a crash, and says whether to start the server again. */
  shouldRestart(now: number): boolean {
    this.times = [...this.times.filter((time) => now - time < CRASH_WINDOW_MINUTES * 60_000), now];
    return this.times.length < CRASH_LIMIT;
  }
}
