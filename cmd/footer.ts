const eraseBelow = "\r\x1b[J";
const [wrapOff, wrapOn] = ["\x1b[?7l", "\x1b[?7h"];

/**
 * Lines that stay at the bottom of the terminal on stderr. The cursor rests on the blank line above them, so a resize
 * or a key's echo cannot make it erase too much.
 */
export class Footer {
  #drawing = "";
  #redraw: Timer | undefined;

  constructor() {
    // A terminal that has closed must not end the node.
    process.stderr.on("error", () => {});
    process.on("exit", () => process.stderr.write(eraseBelow));
  }

  show(lines: string[]): void {
    const fitting = lines.slice(-Math.max(1, (process.stderr.rows || 24) - 2));
    const drawing = `${eraseBelow}${wrapOff}\n${fitting.join("\n")}${wrapOn}\r\x1b[${fitting.length}A`;
    if (drawing === this.#drawing) return;
    this.#drawing = drawing;
    if (!this.#redraw) process.stderr.write(drawing);
  }

  /** Lets `write` add lines above. A flood of them is followed by one redraw. */
  above(write: () => void): void {
    if (!this.#redraw) process.stderr.write(eraseBelow);
    this.#redraw ??= setTimeout(() => {
      this.#redraw = undefined;
      process.stderr.write(this.#drawing);
    }, 20);
    write();
  }
}
