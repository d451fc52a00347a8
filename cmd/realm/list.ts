import { pinNames, readPin } from "../../internal/realm/pins.ts";
import { command } from "../command.ts";

export default command({
  description: "List the realms that this project has pinned",
  examples: ["ftl realm list"],
  async run({ out, project }) {
    const { root } = await project();
    out.table(
      pinNames(root).map((name) => ({ name, ...readPin(root, name).git })),
      {
        REALM: ({ name }) => name,
        REPOSITORY: ({ repo, path }) => (path ? `${repo} (${path})` : repo),
        BRANCH: ({ branch }) => branch,
        COMMIT: ({ commit }) => commit?.slice(0, 7),
      },
      "This project has no realms; add one with ftl realm add",
    );
  },
});
