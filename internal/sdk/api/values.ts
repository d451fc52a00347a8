/** A whole number in the safe range. Use `bigint` for all 64 bits. */
export type Int = number & { readonly __ftlInt?: never };

export type Float = number;

/** No value: `{}` in JSON. */
export type Unit = { readonly __ftlUnit?: never };

/** `OneOf<{ Cat: Cat; Dog: Dog }>` is `{ name: "Cat"; value: Cat } | { name: "Dog"; value: Dog }`. */
export type OneOf<Variants> = { [Name in keyof Variants]: { name: Name; value: Variants[Name] } }[keyof Variants];
