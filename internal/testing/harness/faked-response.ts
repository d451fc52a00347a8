import { messageOf } from "../../base/failure.ts";

/** Blames the fake for a response that does not fit: the verb's own code never ran. */
export function writeFaked<Written>(verb: string, write: () => Written): Written {
  try {
    return write();
  } catch (error) {
    throw new Error(`the fake of ${verb} returned a bad value: ${messageOf(error)}`);
  }
}
