/** Calls `work` at once, and then at most once in each interval. The last request is never lost. */
export function throttled(intervalMs: number, work: () => void): () => void {
  let resting = false;
  let wanted = false;
  const request = (): void => {
    wanted = resting;
    if (resting) return;
    resting = true;
    setTimeout(() => {
      resting = false;
      if (wanted) request();
    }, intervalMs).unref();
    work();
  };
  return request;
}
