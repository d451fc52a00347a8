version: v2
plugins:
  - local: ["bun", "node_modules/.bin/protoc-gen-es"]
    out: schema/proto
    opt: ["target=ts", "import_extension=ts"]
