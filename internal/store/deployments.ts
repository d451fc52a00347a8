/** With a manifest's digest, the `source` of a mailbox that needs that deployment. */
export const deploymentPin = "manifest/";

/** One version of one module. */
export interface Deployment {
  /** Unique, and made by the controller. */
  id: string;
  module: string;
  /** The digest of its manifest, which is stored as an artefact like the files that it lists. */
  manifest: string;
  /** The digests of the manifest and of every file, which `prune` must keep. */
  artefacts: string[];
  createdAt: number;
}

/** What the cluster should be running. */
export interface Release {
  /** 0 in a new store, and one more after every switch. */
  revision: number;
  realm: string | undefined;
  /** Plain JSON from the profile that deployed last, such as its quotas. */
  policy: unknown;
  deployments: Deployment[];
}

interface Switch {
  /** The revision that the change was checked against. */
  from: number;
  realm: string;
  policy: unknown;
  /** Each replaces its module's active deployment. */
  add: Deployment[];
  /** Names of modules to stop. */
  remove: string[];
}

export interface DeploymentStore {
  missingArtefacts(digests: string[]): Promise<string[]>;
  /** Stores all in one commit. A digest that is already there gets the new bytes, which repairs a damaged copy. */
  putArtefacts(artefacts: { digest: string; bytes: Uint8Array }[]): Promise<void>;
  artefact(digest: string): Promise<Uint8Array | undefined>;
  /** Cheap enough to poll. */
  revision(): Promise<number>;
  release(): Promise<Release>;
  /** Applies all of it, or nothing and returns false if the revision has moved. */
  switch(change: Switch): Promise<boolean>;
  /** Active and replaced deployments, newest first. */
  history(module?: string): Promise<(Deployment & { active: boolean })[]>;
  /** Keeps pinned deployments and each module's `keep` newest, and drops artefacts stored before `before` that none uses. */
  prune(options: { keep: number; before: number }): Promise<void>;
}
