import { declsOf } from "../../../schema/model.ts";
import type { Fsm, FsmInstance } from "../api/durable.ts";
import type { Host } from "../host.ts";
import { type FsmContext, type FsmEffects, nextStates, refuseTransition } from "./protocol.ts";
import { ask, encode } from "./request.ts";

/** The machine's rules are read from the schema, where the build put them. */
export function machine(host: Host, fsm: string): Fsm {
  const subject = `${host.module.name}.${fsm}`;

  function entering(verb: unknown, event: unknown): { state: string; body: string } {
    const { ref, request } = host.target(verb);
    // Qualified, so that another module's verb cannot pass for a state of the same name.
    const state = ref.module === host.module.name ? ref.name : `${ref.module}.${ref.name}`;
    return { state, body: encode(host, request, event, "event") };
  }

  return {
    async send(key, verb, event) {
      const { state, body } = entering(verb, event);
      await ask(host, "fsm.send", { fsm, key, state }, body);
    },

    next(verb, event) {
      const invocation = host.invocation();
      const decl = declsOf(host.module, "fsm").find(({ name }) => name === fsm);
      if (!invocation || !decl || (invocation.context as FsmContext | undefined)?.fsm !== fsm) {
        throw new Error(`${subject}: next() works only inside one of its transitions; use send()`);
      }
      const queued = (invocation.effects as FsmEffects | undefined)?.next;
      if (queued) throw new Error(`${subject}: next() has already queued ${queued.state}`);
      const next = entering(verb, event);
      const from = invocation.verb;
      if (!nextStates(decl, from).includes(next.state)) throw refuseTransition(subject, decl, from, next.state);
      invocation.effects = { next } satisfies FsmEffects;
    },

    async get(key) {
      const found = (await ask(host, "fsm.get", { fsm, key })) as FsmInstance | null | undefined;
      return found ? { status: found.status, state: found.state, transitioning: found.transitioning } : undefined;
    },
  };
}
