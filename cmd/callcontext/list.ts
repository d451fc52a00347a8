import { declarationsFor, levels } from "../../internal/callcontext/declarations.ts";
import { uniteHeaders } from "../../schema/call-context.ts";
import { command } from "../command.ts";
import { UsageError } from "../flags.ts";

const none = "No call-context headers are declared; add some with ftl callcontext add";

export default command({
  description: "Show which call-context headers are declared, and where",
  examples: ["ftl callcontext list", "ftl callcontext list headers orders.place"],
  args: {
    what: { type: "rest", description: "[headers] [MODULE[.VERB]]: headers lists by header instead of by place" },
    level: { type: "string", value: "LEVEL", choices: levels, description: "Show only this level" },
  },
  async run({ args: { what, level }, out, project }) {
    const byHeader = what[0] === "headers";
    const [target, extra] = what.slice(byHeader ? 1 : 0);
    if (extra !== undefined) throw new UsageError(`unexpected ${extra}`, "name one module or verb");
    const places = (await declarationsFor(await project(), target, (level ?? "verb") === "verb"))
      .filter((place) => (level ?? place.level) === place.level)
      .map(({ level, target, file, headers: { requestHeaders = [], responseHeaders = [] } }) => ({
        level,
        target,
        file,
        requestHeaders,
        responseHeaders,
      }))
      .filter(({ requestHeaders, responseHeaders }) => requestHeaders.length + responseHeaders.length > 0);

    if (!byHeader) {
      return out.table(
        places,
        {
          LEVEL: (place) => place.level,
          TARGET: (place) => place.target,
          REQUEST: (place) => place.requestHeaders.join(", ") || undefined,
          RESPONSE: (place) => place.responseHeaders.join(", ") || undefined,
          FILE: (place) => place.file,
        },
        none,
      );
    }
    const united = uniteHeaders(...places);
    const rows = (["request", "response"] as const).flatMap((direction) =>
      (united[`${direction}Headers`] ?? []).map((header) => ({
        header,
        direction,
        declaredBy: places
          .filter((place) => place[`${direction}Headers`].some((name) => name.toLowerCase() === header.toLowerCase()))
          .map((place) => `${place.level} ${place.target}`),
      })),
    );
    out.table(
      rows,
      {
        HEADER: (row) => row.header,
        DIRECTION: (row) => row.direction,
        "DECLARED BY": (row) => row.declaredBy.join(", "),
      },
      none,
    );
  },
});
