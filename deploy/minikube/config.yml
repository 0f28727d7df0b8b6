version: 0.1
storage:
  filesystem: {rootdirectory: /var/lib/registry}
  delete: {enabled: true}
gc: {interval: 1h}
http:
  addr: :5000
  draintimeout: 45s
  debug:
    addr: :5001
    prometheus: {enabled: true, path: /metrics}
