import type { ServiceImpl } from "@connectrpc/connect";
import { FtlError } from "../../schema/errors.ts";
import type { RoutePolicy } from "../../schema/http/policy.ts";
import { declsOf } from "../../schema/model.ts";
import type { SettingsService } from "../../schema/proto/xyz/block/ftl/v1/settings_pb.ts";
import { printType } from "../../schema/text/print-type.ts";
import { indexOf } from "../artefact/types.ts";
import type { ClusterSettings } from "../controller/cluster-settings.ts";
import type { Controller } from "../controller/controller.ts";
import type { Fleet } from "../controller/fleet.ts";
import type { ModuleSettings } from "../controller/module-settings.ts";
import { parseExactJson } from "../project/files/json.ts";
import type { Project } from "../project/project.ts";
import { Declarations } from "../settings/declarations.ts";
import { checkKey, type SettingKind, settingKinds } from "../settings/setting-key.ts";
import { moduleUses, schemeUses } from "../settings/uses.ts";

interface SettingsServiceOptions {
  cluster: ClusterSettings;
  settings: ModuleSettings;
  controller: Controller;
  fleet: Fleet;
  /** The project that the node runs in. */
  project: Project | undefined;
  /** Resolves once this node's modules have the new values. */
  onChange(): Promise<void>;
}

export function settingsService(options: SettingsServiceOptions): ServiceImpl<typeof SettingsService> {
  const { cluster, settings, controller, fleet, project, onChange } = options;
  return {
    listSettings: async ({ kind }) => ({ keys: await cluster.keys(kindOf(kind)) }),

    getSetting: async ({ kind, key }) => ({ json: await cluster.json(kindOf(kind), key) }),

    async updateSettings(request) {
      const kind = kindOf(request.kind);
      const declarations = new Declarations(
        fleet.members.map(({ artefact }) => artefact.schema),
        kind,
      );
      const present = new Set([...(await cluster.keys(kind)), ...Object.keys(request.set)]).difference(
        new Set(request.unset),
      );
      const set = Object.entries(request.set).map(([key, json]): [string, string] => {
        checkKey(key);
        return [key, JSON.stringify(declarations.check(key, parseValue(key, json), present))];
      });
      await cluster.update(kind, new Map(set), request.unset);
      await onChange();
      return {};
    },

    async listDeclaredSettings() {
      const resolved = await controller.inTurn(() => settings.resolve(fleet.members.map(({ artefact }) => artefact)));
      const declared = resolved.flatMap(({ artefact: { schema }, values }) =>
        settingKinds.flatMap((kind) =>
          declsOf(schema.module, kind).map(({ name, type, hasDefault }) => {
            const held = kind === "config" ? values.config : values.secrets;
            const optional =
              !values.unopened?.[`${kind} ${name}`] && (hasDefault || indexOf(schema).unwrapOptional(type).nothing);
            const state = Object.hasOwn(held, name) ? "set" : optional ? "default" : "missing";
            const json = kind === "config" && state === "set" ? held[name] : undefined;
            return { kind, module: schema.module.name, name, type: printType(type), state, json };
          }),
        ),
      );
      return { settings: declared };
    },

    listSettingUses(request) {
      const kind = kindOf(request.kind);
      const artefacts = fleet.members.map(({ artefact }) => artefact);
      const { securitySchemes } = (controller.release?.policy ?? {}) as RoutePolicy;
      return {
        uses: [
          ...artefacts.flatMap(({ schema, manifest }) => moduleUses(kind, schema, manifest)),
          ...schemeUses(kind, securitySchemes),
        ],
        modules: artefacts.map(({ manifest }) => manifest.module),
        profile: project?.storedProfile().name,
      };
    },
  };
}

function kindOf(text: string): SettingKind {
  if (text === "config" || text === "secret") return text;
  throw new FtlError("invalid_argument", 'kind must be "config" or "secret"');
}

/** The parser's own message would quote the value. */
export function parseValue(key: string, json: string): unknown {
  try {
    return parseExactJson(json);
  } catch {
    throw new FtlError("invalid_argument", `the value of ${key} is not JSON`);
  }
}
