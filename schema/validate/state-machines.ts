import { declsOf, type Fsm } from "../model.ts";
import { reachable } from "./reachable.ts";
import { repeats, type Scope } from "./scope.ts";

export function checkStateMachines(scope: Scope): void {
  for (const fsm of declsOf(scope.module, "fsm")) {
    checkGraph(scope, fsm);
    for (const state of statesOf(fsm)) scope.whereResolved(() => checkState(scope, fsm, state));
  }
}

export function statesOf(fsm: Fsm): Set<string> {
  return new Set([...fsm.starts, ...fsm.transitions.flatMap(({ from, to }) => [from, to])]);
}

function checkGraph(scope: Scope, fsm: Fsm): void {
  const { name, pos, starts, transitions } = fsm;
  for (const [state] of repeats(starts, (state) => state)) scope.report(pos, `fsm ${name} starts at ${state} twice`);
  for (const [{ from, to }] of repeats(transitions, ({ from, to }) => `${from} ${to}`)) {
    scope.report(pos, `fsm ${name} has the transition from ${from} to ${to} twice`);
  }
  if (starts.length === 0) {
    scope.report(pos, `fsm ${name} has no start state`, "add start(state) to its rules");
    return;
  }
  for (const state of statesOf(fsm).difference(reachable(starts, transitions))) {
    scope.report(pos, `fsm ${name} can never reach ${state}`, `add start(${state}), or a transition to it`);
  }
}

function checkState(scope: Scope, fsm: Fsm, state: string): void {
  const verb = scope.lookUp("verb", { module: scope.module.name, name: state }, `fsm ${fsm.name}`, fsm.pos);
  if (verb && (scope.isUnit(verb.request) || !scope.isUnit(verb.response))) {
    const hint = "take the event as its one parameter, and return nothing";
    scope.report(verb.pos ?? fsm.pos, `${state} is a state of fsm ${fsm.name}, so it must be a sink`, hint);
  }
}
