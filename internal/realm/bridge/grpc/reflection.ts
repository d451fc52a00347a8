import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import {
  type DescriptorProto,
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
  FileDescriptorSetSchema,
} from "@bufbuild/protobuf/wkt";
import protobuf, { type Root } from "protobufjs";
import "protobufjs/ext/descriptor.js";
import { FtlError } from "../../../../schema/errors.ts";
import { escapeControls } from "../../../../schema/names.ts";
import { Failure, messageOf } from "../../../base/failure.ts";
import { maxSchemaBytes } from "../../format/vocabulary.ts";
import { Channel } from "./channel.ts";

/** The part of gRPC's reflection protocol that we use. It is the same in v1 and v1alpha. */
const protocol = `syntax = "proto3";
message Question { oneof kind { string file = 3; string symbol = 4; string services = 7; } }
message Answer { Files files = 4; Services services = 6; Refusal refusal = 7; }
message Files { repeated bytes encoded = 1; }
message Services { repeated Service list = 1; }
message Service { string name = 1; }
message Refusal { string message = 2; }`;

type Question = { file: string } | { symbol: string } | { services: string };
interface Answer {
  files?: { encoded: Uint8Array[] } | null;
  services?: { list: { name: string }[] } | null;
  refusal?: { message: string } | null;
}

const timeoutMs = 15_000;
const maxFiles = 5000;

/** Asks a server for the descriptions of its services. */
export async function reflect(url: string, headers: Headers): Promise<Root> {
  const channel = new Channel(url, maxSchemaBytes);
  const { root } = protobuf.parse(protocol);
  let version = "v1";
  // The method is a stream both ways, on which one question and its answer look like a unary call.
  const ask = async (question: Question): Promise<Answer> => {
    const path = `grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`;
    const bytes = await channel.unary(path, root.lookupType("Question").encode(question).finish(), headers, timeoutMs);
    const answer = root.lookupType("Answer").decode(bytes) as Answer;
    if (answer.refusal) throw new Error(`${Object.values(question)[0]}: ${answer.refusal.message}`);
    return answer;
  };

  try {
    const { services } = await ask({ services: "*" }).catch((error: unknown) => {
      if (!isUnimplemented(error)) throw error;
      version = "v1alpha";
      return ask({ services: "*" });
    });
    const symbols = (services?.list ?? [])
      .map(({ name }) => name)
      .filter((name) => !name.startsWith("grpc.reflection."));
    const files = await fetchFiles(symbols, ask);
    const set = toBinary(FileDescriptorSetSchema, create(FileDescriptorSetSchema, { file: files }));
    return keepServices(protobuf.Root.fromDescriptor(set), new Set(symbols));
  } catch (error) {
    if (isUnimplemented(error))
      throw new Failure(
        `${url} does not offer server reflection`,
        "turn it on there, or import its files with --proto",
      );
    throw new Failure(`the services of ${url} cannot be read: ${escapeControls(messageOf(error))}`);
  } finally {
    channel.close();
  }
}

async function fetchFiles(
  symbols: string[],
  ask: (question: Question) => Promise<Answer>,
): Promise<FileDescriptorProto[]> {
  const files = new Map<string, FileDescriptorProto>();
  const collect = async (question: Question): Promise<void> => {
    for (const bytes of (await ask(question)).files?.encoded ?? []) {
      const file = fromBinary(FileDescriptorProtoSchema, bytes);
      resetJsonNames(file.messageType);
      if (!files.has(file.name)) files.set(file.name, file);
    }
    if (files.size > maxFiles) throw new Error(`they span more than ${maxFiles} files`);
  };
  for (const symbol of symbols) await collect({ symbol });
  for (const { dependency } of files.values()) {
    for (const file of dependency) if (!files.has(file)) await collect({ file });
  }
  return [...files.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** protobuf.js would name fields by them here, but not when it reads the same API from files. */
function resetJsonNames(messages: DescriptorProto[]): void {
  for (const { field, nestedType } of messages) {
    for (const each of field) each.jsonName = protobuf.util.camelCase(each.name);
    resetJsonNames(nestedType);
  }
}

/** A file may describe services that this server does not run. */
function keepServices<Space extends protobuf.Namespace>(space: Space, served: Set<string>): Space {
  for (const nested of space.nestedArray.slice()) {
    if (nested instanceof protobuf.Service && !served.has(nested.fullName.slice(1))) space.remove(nested);
    else if (nested instanceof protobuf.Namespace) keepServices(nested, served);
  }
  return space;
}

function isUnimplemented(error: unknown): boolean {
  return error instanceof FtlError && error.code === "unimplemented";
}
