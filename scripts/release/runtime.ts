import { join } from "node:path";
import { $ } from "bun";
import { Failure } from "../../internal/base/failure.ts";

interface Lock {
  packages: Record<string, { version: string; integrity: string } | undefined>;
}

/** Unpacks into `dir` the Bun executable of an npm package, exactly as the lock file has it, and returns its path. */
export async function fetchRuntime(root: string, name: string, dir: string): Promise<string> {
  const lock: Lock = await Bun.file(join(root, "package-lock.json")).json();
  const locked = lock.packages[`node_modules/${name}`];
  if (!locked) throw new Failure(`package-lock.json does not list ${name}`, "run npm install");

  const spec = `${name}@${locked.version}`;
  const packed = await $`npm pack ${spec} --prefer-offline --loglevel=error --pack-destination ${dir}`
    .cwd(root)
    .nothrow()
    .quiet();
  if (packed.exitCode !== 0) throw new Failure(`npm could not fetch ${spec}:\n${packed.stderr}`);
  const tarball = join(dir, packed.text().trim());
  const integrity = `sha512-${Bun.CryptoHasher.hash("sha512", await Bun.file(tarball).bytes(), "base64")}`;
  if (integrity !== locked.integrity) throw new Failure(`${spec} differs from the one in package-lock.json`);
  await $`tar -xzf ${tarball} -C ${dir} package/bin/bun`;
  return join(dir, "package/bin/bun");
}
