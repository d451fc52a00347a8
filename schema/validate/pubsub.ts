import { builtinArgs } from "../builtin.ts";
import { declsOf, type Subscription, type Topic, type Verb } from "../model.ts";
import { printType } from "../text/print-type.ts";
import type { Scope } from "./scope.ts";

const maxPartitions = 1024;

export function checkPubsub(scope: Scope): void {
  for (const { name, pos, partitions, visibility } of declsOf(scope.module, "topic")) {
    if (!Number.isInteger(partitions) || partitions < 1 || partitions > maxPartitions) {
      scope.report(pos, `topic ${name} has ${partitions} partitions, but may have from 1 to ${maxPartitions}`);
    }
    if (visibility === "realm") {
      scope.report(pos, `topic ${name} cannot be exported to other realms`, "use //ftl:export");
    }
  }

  const topics = new Map<Subscription, Topic>();
  for (const subscription of declsOf(scope.module, "subscription")) {
    const { name, pos, topic: ref } = subscription;
    const topic = scope.lookUp("topic", ref, `subscription ${name}`, pos);
    if (topic) topics.set(subscription, topic);
    scope.whereResolved(() => checkDeadLetter(scope, subscription, topic));
  }

  for (const verb of declsOf(scope.module, "verb")) {
    if (verb.subscribe === undefined) continue;
    const ref = { module: scope.module.name, name: verb.subscribe };
    const subscription = scope.lookUp("subscription", ref, verb.name, verb.pos);
    scope.whereResolved(() => checkSubscriber(scope, verb, subscription && topics.get(subscription)));
  }
}

function checkSubscriber(scope: Scope, verb: Verb, topic: Topic | undefined): void {
  if (!scope.isUnit(verb.response)) {
    const message = `subscriber ${verb.name} returns ${printType(verb.response)}, but must be a sink`;
    scope.report(verb.pos, message, "return nothing");
  }
  if (!topic) return;
  const takesNothing = scope.isUnit(verb.request) && !scope.isUnit(topic.event);
  const reason = takesNothing
    ? "take the event as its one parameter"
    : scope.misfit(topic.event, verb.request, verb.strict);
  if (reason) {
    const carried = `topic ${topic.name} carries ${printType(topic.event)}`;
    scope.report(verb.pos, `subscriber ${verb.name} takes ${printType(verb.request)}, but ${carried}`, reason);
  }
}

function checkDeadLetter(scope: Scope, { name, pos, deadLetter }: Subscription, source: Topic | undefined): void {
  if (!deadLetter) return;
  const subject = `the dead-letter topic ${scope.show(deadLetter)} of subscription ${name}`;
  if (!scope.owns(deadLetter)) {
    scope.report(pos, `${subject} belongs to another module`, "only a topic's own module may publish to it");
    return;
  }
  const topic = scope.lookUp("topic", deadLetter, `subscription ${name}`, pos);
  if (!topic || !source) return;
  if (topic === source) {
    scope.report(pos, `${subject} is the topic that it reads, so a failed event would come back for ever`);
    return;
  }
  const [event] = builtinArgs(scope.index.unalias(topic.event), "FailedEvent") ?? [];
  const reason = event && scope.misfit(source.event, event);
  if (!event || reason) {
    const expected = `FailedEvent<${printType(source.event)}>`;
    scope.report(pos, `${subject} carries ${printType(topic.event)}, but must carry ${expected}`, reason);
  }
}
