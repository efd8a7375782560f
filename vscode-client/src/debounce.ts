/** Runs `work` once the calls have paused. Runs never overlap, and a call made during one brings another. */
export function debounce(delayMs: number, work: () => Promise<void>): () => void {
  let timer: NodeJS.Timeout | undefined;
  let running = false;
  let wanted = false;

  function run(): void {
    wanted = running;
    if (running) return;
    running = true;
    void work().finally(() => {
      running = false;
      if (wanted) run();
    });
  }

  return () => {
    clearTimeout(timer);
    timer = setTimeout(run, delayMs);
  };
}
