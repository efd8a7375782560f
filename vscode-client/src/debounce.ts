/** Runs `work` once the calls have paused. Runs never overlap, and a call made during one brings another. */
export function debounce(delayMs: number, work: () => Promise<void> | void): () => void {
  let timer: NodeJS.Timeout | undefined;
  let running = false;
  let wanted = false;

  function run(): void {
    wanted = running;
    if (running) return;
    running = true;
    void Promise.resolve(work()).finally(() => {
      running = false;
      if (wanted) run();
    });
  }

  return () => {
    clearTimeout(timer);
    timer = setTimeout(run, delayMs);
  };
}

/** Runs `work` a while after a call, however many more calls follow meanwhile. */
export function throttle(delayMs: number, work: () => void): () => void {
  let due: NodeJS.Timeout | undefined;
  return () => {
    due ??= setTimeout(() => {
      due = undefined;
      work();
    }, delayMs);
  };
}
