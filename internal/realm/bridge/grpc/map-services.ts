import protobuf, { type Enum, type Field, type Type as Message, type OneOf, type Root, type Service } from "protobufjs";
import type { Decl, Module, Type } from "../../../../schema/model.ts";
import { reservedModuleNames } from "../../../../schema/names.ts";
import type { Mapping, Unmapped } from "../bridge.ts";
import { bridgedTypeName, camelCase, Names } from "../naming.ts";
import { mayBeUnset, memberName, membersOf, scalarTypes, wellKnownType } from "./messages.ts";

/** Each service becomes a module, with a verb for each unary method and its own copy of the types that they use. */
export function mapServices(root: Root): Mapping<"grpc"> {
  const unmapped: Unmapped[] = [];
  const methods: Record<string, string> = {};
  const services = servicesIn(root).sort((a, b) => (a.fullName < b.fullName ? -1 : 1));
  const moduleNames = new Names(reservedModuleNames);

  const modules = services.map((service): Module => {
    const name = moduleNames.take(camelCase(service.name), camelCase(service.fullName));
    const path = (method: protobuf.Method): string => `${service.fullName.slice(1)}/${method.name}`;
    const unary = service.methodsArray.flatMap((method) => {
      const { requestStream, responseStream, resolvedRequestType: request, resolvedResponseType: response } = method;
      if (!requestStream && !responseStream && request && response) return [{ method, request, response }];
      const streams = [requestStream && "requests", responseStream && "responses"].filter(Boolean).join(" and ");
      unmapped.push({ what: path(method), why: `it streams its ${streams}, and a verb takes and returns one value` });
      return [];
    });
    const types = new MessageTypes(
      name,
      unary.map(({ response }) => response),
      unmapped,
    );
    for (const { method, request, response } of unary) {
      const verb = types.names.take(camelCase(method.name));
      methods[`${name}.${verb}`] = path(method);
      types.decls.push({
        kind: "verb",
        ...exported(verb, method),
        request: types.whole(request),
        response: types.whole(response),
      });
    }
    return { name, doc: service.comment ?? undefined, decls: types.decls };
  });
  return { modules, unmapped, wiring: { kind: "grpc", methods, protobuf: { ...root.toJSON() } } };
}

class MessageTypes {
  readonly decls: Decl[] = [];
  readonly names = new Names();
  readonly #refs = new Map<Message | Enum, Type>();
  /** The messages that a response can hold. In any other, every field is optional, as it is in protobuf. */
  readonly #answered: Set<Message>;

  constructor(
    private readonly module: string,
    responses: Message[],
    private readonly unmapped: Unmapped[],
  ) {
    this.#answered = new Set(responses);
    for (const message of this.#answered) {
      for (const { resolvedType } of message.fieldsArray)
        if (resolvedType instanceof protobuf.Type) this.#answered.add(resolvedType);
    }
  }

  /** The type of a request or response. */
  whole(message: Message): Type {
    return message.fullName === ".google.protobuf.Empty" ? { kind: "unit" } : this.#named(message);
  }

  #named(source: Message | Enum): Type {
    const known = wellKnownType(source) ?? this.#refs.get(source);
    if (known) return known;
    const name = this.names.take(nestedName(source), bridgedTypeName(source.fullName));
    const ref = this.#ref(name);
    this.#refs.set(source, ref);
    if (source instanceof protobuf.Enum) {
      const variants = Object.keys(source.values).map((value) => ({
        name: value,
        value,
        doc: source.comments[value] ?? undefined,
      }));
      this.decls.push({ kind: "enum", style: "value", ...exported(name, source), variants });
      return ref;
    }
    for (const { declaringField } of source.fieldsArray) {
      if (declaringField)
        this.unmapped.push({
          what: declaringField.fullName.slice(1),
          why: `it extends ${name}, and extensions are not carried`,
        });
    }
    const fields = membersOf(source).map((member) => {
      const isChoice = member instanceof protobuf.OneOf;
      const type = isChoice ? this.#choice(member, name) : this.#field(member);
      const optional = isChoice || mayBeUnset(member) || !(member.required || this.#answered.has(source));
      return {
        name: memberName(member),
        doc: member.comment ?? undefined,
        type: optional ? { kind: "optional" as const, type } : type,
      };
    });
    this.decls.push({ kind: "data", ...exported(name, source), fields });
    return ref;
  }

  #choice(oneof: OneOf, owner: string): Type {
    const name = this.names.take(`${owner}_${bridgedTypeName(oneof.name)}`);
    const variants = oneof.fieldsArray.map((field) => ({
      name: memberName(field),
      doc: field.comment ?? undefined,
      type: this.#field(field),
    }));
    this.decls.push({ kind: "enum", style: "type", ...exported(name, oneof), variants });
    return this.#ref(name);
  }

  #field(field: Field): Type {
    const value = field.resolvedType ? this.#named(field.resolvedType) : (scalarTypes[field.type] ?? { kind: "any" });
    if (field instanceof protobuf.MapField)
      return { kind: "map", key: { kind: field.keyType.endsWith("32") ? "int" : "string" }, value };
    return field.repeated ? { kind: "array", element: value } : value;
  }

  #ref(name: string): Type {
    return { kind: "ref", ref: { module: this.module, name } };
  }
}

function servicesIn(space: protobuf.Namespace): Service[] {
  return space.nestedArray.flatMap((nested) => {
    if (nested instanceof protobuf.Service) return [nested];
    return nested instanceof protobuf.Namespace ? servicesIn(nested) : [];
  });
}

function nestedName({ parent, name }: protobuf.ReflectionObject): string {
  return parent instanceof protobuf.Type ? `${nestedName(parent)}_${name}` : name;
}

function exported(
  name: string,
  { comment }: { comment: string | null },
): { name: string; doc: string | undefined; visibility: "realm" } {
  return { name, doc: comment ?? undefined, visibility: "realm" };
}
