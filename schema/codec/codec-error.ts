/** A value that does not fit its type. The message starts with the place: `body.items[2].price: expected Int, got "3"`. */
export class CodecError extends Error {
  override readonly name = "CodecError";
  /** The message with no part of the value in it, map keys included: for secrets. */
  readonly withoutValue: string;

  constructor(message: string, withoutValue: string = message) {
    super(message);
    this.withoutValue = withoutValue;
  }
}
