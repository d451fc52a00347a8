import { Code, ConnectError, type ConnectRouter } from "@connectrpc/connect";
import { BackupService } from "../../schema/proto/xyz/block/ftl/v1/backup_pb.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { StorePlace } from "../store/store.ts";

export function backupRoutes(router: ConnectRouter, place: StorePlace): void {
  router.service(BackupService, {
    async *backup() {
      const { backupOf } = await import("./backup.ts");
      try {
        for await (const chunk of backupOf(place)) yield { chunk };
      } catch (error) {
        // Interceptors do not see what a stream throws.
        const hint = error instanceof Failure && error.hint ? `\n  ${error.hint}` : "";
        throw new ConnectError(`the node cannot read its store: ${messageOf(error)}${hint}`, Code.Unavailable);
      }
    },
  });
}
