version: 0.1
log: {level: warn}
storage:
  filesystem: {rootdirectory: "@STATE@/registry"}
http: {addr: "127.0.0.1:5001", secret: only-one-registry}
