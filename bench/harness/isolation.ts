import { networkInterfaces } from "node:os";

/** Whether this process can reach nothing but loopback. */
export function isIsolated(): boolean {
  return Object.values(networkInterfaces()).every((addresses = []) => addresses.every(({ internal }) => internal));
}

/**
 * The command that runs this program again in a network namespace of its own, where the machine offers one.
 * Restate's server looks for a newer release of itself when it starts, and has no switch against that.
 */
export function isolatedCommand(): string[] | undefined {
  if (!Bun.which("unshare") || !Bun.which("ip")) return undefined;
  const unshare = ["unshare", "--net", ...(process.getuid?.() === 0 ? [] : ["--map-current-user", "--keep-caps"])];
  if (!Bun.spawnSync([...unshare, "ip", "link", "set", "lo", "up"]).success) return undefined;
  return [...unshare, "sh", "-c", 'ip link set lo up && exec "$@"', "sh", ...process.argv];
}
