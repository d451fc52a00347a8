import { breakages, type Side } from "./breakage.ts";
import { describeEdits } from "./edits.ts";
import { routesOf } from "./http/routes.ts";
import { type Decl, declsOf, type Realm, type Ref, refKey, type Schema } from "./model.ts";
import { escapeControls } from "./names.ts";
import { normalizeSchema } from "./normalize.ts";
import { pathShape } from "./route-pattern.ts";
import { TypeIndex } from "./type-index.ts";
import { isTypeDecl, refsIn, typesOf } from "./walk.ts";

interface Change {
  ref: Ref;
  /** Complete without `ref`: `verb orders.place: removed`. */
  description: string;
  breaking: boolean;
}

interface Entry extends Side {
  ref: Ref;
}

/**
 * What changed, sorted by ref. A change to a type breaks nobody by itself: each exported verb, agent, route and topic whose
 * JSON it spoils gets a breaking change of its own. Both schemas must be valid, but for refs to what `after` removed.
 */
export function diffSchemas(before: Schema, after: Schema): Change[] {
  const [olds, news] = [entriesOf(before), entriesOf(after)];
  const routes = new Map([...news.values()].flatMap(servedBy).map((route) => [route.shape, route]));
  const usedTypes = new Set([...news.values()].flatMap(typeKeysOf));
  const changes: Change[] = [];

  for (const key of [...new Set([...olds.keys(), ...news.keys()])].sort()) {
    const [old, current] = [olds.get(key), news.get(key)];
    const add = ({ ref, decl }: Entry, what: string, breaking: boolean): void => {
      changes.push({ ref, description: escapeControls(`${decl.kind} ${refKey(ref)}: ${what}`), breaking });
    };
    if (old && current) {
      for (const edit of describeEdits(old.decl, current.decl)) add(current, edit, false);
      for (const breakage of breakages(old, current)) add(current, breakage, true);
      for (const { text, shape, auth } of servedBy(old)) {
        if (!routes.has(shape)) add(current, `${text} is no longer served`, true);
        else if (routes.get(shape)?.auth && !auth) add(current, `${text} now needs auth`, true);
      }
    } else if (old) {
      const missed = isExported(old.decl) || servedBy(old).some(({ shape }) => !routes.has(shape));
      add(old, "removed", isTypeDecl(old.decl) ? usedTypes.has(refKey(old.ref)) : missed);
    } else if (current) {
      add(current, "added", false);
    }
  }
  return changes;
}

/** Refs do not name their own realm, so `diffSchemas` cannot show this. Other realms know it by its name. */
export function diffRealmName(before: Schema, after: Schema): (Omit<Change, "ref"> & { ref: string }) | undefined {
  const [old, current] = [before, after].map(({ realms }) => realms.find(({ external }) => !external));
  if (!old || !current || old.name === current.name) return undefined;
  const breaking = old.modules
    .flatMap((module) => declsOf(module, "verb"))
    .some(({ visibility }) => visibility === "realm");
  return { ref: old.name, description: escapeControls(`realm ${old.name}: renamed to ${current.name}`), breaking };
}

function entriesOf(schema: Schema): Map<string, Entry> {
  const { realms } = normalizeSchema(schema);
  const external = realms.filter((realm) => realm.external);
  const entries = realms.flatMap((realm) => entriesOfRealm(realm, new TypeIndex(realm.modules, external)));
  return new Map(
    entries.map((entry) => [`${refKey(entry.ref)} ${isTypeDecl(entry.decl) ? "type" : entry.decl.kind}`, entry]),
  );
}

function entriesOfRealm(realm: Realm, index: TypeIndex): Entry[] {
  const suffix = realm.external ? { realm: realm.name } : {};
  return realm.modules.flatMap((module) =>
    module.decls.map((decl) => ({ ref: { module: module.name, name: decl.name, ...suffix }, decl, index })),
  );
}

function servedBy({ ref, decl }: Entry): { text: string; shape: string; auth: boolean }[] {
  return routesOf({ name: ref.module, decls: [decl] }).map(({ method, path, auth }) => ({
    auth,
    text: `${method} ${path}`,
    shape: `${ref.realm} ${method} ${pathShape(path)}`,
  }));
}

function typeKeysOf({ ref: owner, decl }: Entry): string[] {
  return typesOf(decl).flatMap((type) =>
    refsIn(type).map((ref) => refKey({ ...ref, realm: ref.realm ?? owner.realm })),
  );
}

function isExported(decl: Decl): boolean {
  return "visibility" in decl && decl.visibility !== "private";
}
