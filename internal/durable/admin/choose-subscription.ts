import { FtlError } from "../../../schema/errors.ts";
import { fullName } from "./admin.ts";

/** A subscription has a row for each topic that it has followed, of which at most one is deployed. */
interface Row {
  name: string;
  topic: string;
  status: string;
}

interface Choice {
  subscription: string;
  topic?: string;
}

export function rowToReset<R extends Row>(all: R[], choice: Choice): R {
  const { name, rows } = chosen(all, choice);
  const row = rows.length === 1 ? rows[0] : rows.find(isDeployed);
  if (row) return row;
  const topics = rows.map(({ topic }) => topic).join(" and ");
  throw new FtlError("invalid_argument", `${name} has followed ${topics}: choose one with --topic`);
}

export function rowsToDelete<R extends Row>(all: R[], choice: Choice): { name: string; rows: R[] } {
  const { name, rows } = chosen(all, choice);
  if (!rows.every(isDeployed)) return { name, rows: rows.filter((row) => !isDeployed(row)) };
  throw new FtlError("failed_precondition", `${name} is deployed: remove it from the code first, or reset it`);
}

function chosen<R extends Row>(all: R[], choice: Choice): { name: string; rows: R[] } {
  const names = all.map((row) => row.name);
  const name = fullName("subscription", choice.subscription, names);
  const rows = all.filter((row) => row.name === name);
  if (choice.topic === undefined) return { name, rows };
  const topics = rows.map((row) => row.topic);
  const topic = fullName(`topic of ${name} named`, choice.topic, topics);
  return { name, rows: rows.filter((row) => row.topic === topic) };
}

function isDeployed({ status }: Row): boolean {
  return status !== "not deployed";
}
