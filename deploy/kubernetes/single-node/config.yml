version: 0.1
storage:
  filesystem: {rootdirectory: /var/lib/registry}
  delete: {enabled: true}
gc: {interval: 1h}
http:
  addr: :5000
  draintimeout: 45s
  tls:
    certificate: /etc/berth/tls/tls.crt
    key: /etc/berth/tls/tls.key
  debug:
    addr: :5001
    prometheus: {enabled: true, path: /metrics}
auth:
  builtin:
    htpasswd: /etc/berth/auth/htpasswd
    key: /etc/berth/auth/token.key
