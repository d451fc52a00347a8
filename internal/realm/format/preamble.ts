export const formatVersion = 1;

/** What stands before the modules. It is the whole file of a realm that offers nothing, and needs no protobuf. */
export function preamble(realm: string): string {
  return `# proto-file: xyz/block/ftl/v1/schema.proto
# proto-message: xyz.block.ftl.v1.PublicSchema
#
# This realm's public API, written by ftl. Commit it: other realms pin it.

version: ${formatVersion}
realm: ${JSON.stringify(realm)}
`;
}
