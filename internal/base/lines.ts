const batchBytes = 2 ** 20;

/** The lines of UTF-8 text, about a megabyte at a time, however long each is. The last needs no line break. */
export async function* lineBatches(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string[]> {
  let held: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    const end = size < batchBytes ? -1 : chunk.lastIndexOf(0x0a);
    if (end === -1) {
      held.push(chunk);
      continue;
    }
    const text = Buffer.concat([...held, chunk.subarray(0, end)]).toString();
    held = [chunk.subarray(end + 1)];
    size = chunk.length - end - 1;
    yield text.split("\n");
  }
  if (size > 0) yield Buffer.concat(held).toString().replace(/\n$/, "").split("\n");
}
