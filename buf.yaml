version: v2
modules:
  - path: schema/proto
