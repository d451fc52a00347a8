// These files hold declarations only. They are copied into every project as the types of "ftl",
// and the SDK's implementation is checked against them.
export * from "./agents";
export * from "./builtin";
export * from "./context";
export * from "./database";
export * from "./durable";
export * from "./ingress";
export * from "./settings";
export * from "./values";
export * from "./verbs";
