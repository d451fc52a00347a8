/** A value that can change while the module runs. Read it where it is used, not once at load. */
export interface Setting<T> {
  get(): T;
  /** A derived value, such as an API client, that is rebuilt only when this one changes. */
  map<U>(derive: (value: T) => U): Setting<U>;
}

export declare function config<T = string>(name: string, options?: { default?: T }): Setting<T>;

export declare function secret<T = string>(name: string, options?: { default?: T }): Setting<T>;

/** A file that the module's `files` setting ships with it. */
export interface ModuleFile {
  /** Where it is on the machine that runs the module. */
  readonly path: string;
  text(): string;
  json(): unknown;
  bytes(): Uint8Array;
}

export declare function file(path: string): ModuleFile;
