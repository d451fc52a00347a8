import { database } from "ftl";

export const db = database("main", { camelCase: true });
