import { expect, test } from "bun:test";
import { Draft } from "./draft.ts";

const letter = (body) => ({ verb: null, body, requestId: "", envelope: null });
const draftOf = (mailboxes) => new Draft(mailboxes, 1, () => 1);
const stored = draftOf([]).create("a", "q", { head: 1 });

test("a mailbox that is removed leaves none of the messages that it was just given", () => {
  const draft = draftOf([stored]);
  for (const mailbox of [draft.get("a"), draft.create("b", "q")]) {
    draft.append(mailbox, letter("1"));
    draft.remove(mailbox);
  }
  expect(draft.writes()).toEqual({ created: [], updated: [], removed: ["a"], appended: [], trimmed: [] });
});

test("a mailbox that is removed and made again in one commit has only its new messages", () => {
  const draft = draftOf([stored]);
  draft.trim({ log: "a", after: 0, through: 1 });
  draft.remove(draft.get("a"));
  draft.append(draft.create("a", "q"), letter("2"));
  expect(draft.writes()).toMatchObject({
    removed: ["a"],
    created: [{ name: "a", head: 1 }],
    appended: [{ seq: 1, body: "2" }],
    trimmed: [],
  });
});
