// In one file, because a file's end stops the node and the issuer that these share.
import "./routes/endpoints.suite.ts";
import "./routes/auth.suite.ts";
import "./routes/mcp.suite.ts";
import "./routes/generators.suite.ts";
