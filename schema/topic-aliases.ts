import { declsOf, type Module, type Topic } from "./model.ts";

/** The topics that can also be imported in camel case, `overdueLoans` for "overdue-loans", where that name is free. */
export function topicAliases(module: Module): Map<string, Topic> {
  const byAlias = Map.groupBy(declsOf(module, "topic"), ({ name }) =>
    name.replace(/-+(.?)/gu, (_, first: string) => first.toUpperCase()),
  );
  return new Map(
    [...byAlias].flatMap(([alias, [topic, rival]]) =>
      topic && !rival && !module.decls.some(({ name }) => name === alias) ? [[alias, topic]] : [],
    ),
  );
}
