import { Code, ConnectError, type ConnectRouter } from "@connectrpc/connect";
import { BackupService } from "../../schema/proto/xyz/block/ftl/v1/backup_pb.ts";
import { messageOf } from "../base/failure.ts";
import type { StorePlace } from "../store/store.ts";
import { dumpStore } from "../store/transfer.ts";

export function backupRoutes(router: ConnectRouter, place: StorePlace): void {
  router.service(BackupService, {
    async *backup() {
      const { encodeBackup } = await import("./backup-file.ts");
      try {
        for await (const chunk of encodeBackup(dumpStore(place))) yield { chunk };
      } catch (error) {
        // Interceptors do not see what a stream throws.
        throw new ConnectError(messageOf(error), Code.Unavailable);
      }
    },
  });
}
