import { expect, test } from "bun:test";
import { splitStatements } from "./statements.ts";

test.each([
  "select ';', 'it''s; so'",
  "select e'\\';'",
  "select '\\'",
  'select 1 as "a;b"',
  "select $$;$$, $x$ $$; $x$, a$b$c",
  "select 1 -- one; two\n + 1",
  "select /* a /* nested; */ b; */ 1",
  "select case when true then 1 end",
  "create rule r as on insert to t do (select 1; select 2)",
  "create function f() returns int begin atomic select case when true then 1 end; select 2; end",
  "begin",
  "end",
])("%s is one statement", (statement) => {
  expect(splitStatements(`-- first\n${statement}; ;\nselect 2; /* last */`)).toEqual({
    statements: [statement, "select 2"],
    rest: "",
  });
});

test.each(["select 1", "select 'a;\n", "do $$ begin; ", "/* open; "])("%s waits for more", (rest) => {
  expect(splitStatements(`select 0; ${rest}`)).toEqual({ statements: ["select 0"], rest });
});
