services:
  berth:
    image: berth:latest
    restart: unless-stopped
    environment:
      REGISTRY_STORAGE_DELETE_ENABLED: "true"
      REGISTRY_GC_INTERVAL: 1h
      REGISTRY_HTTP_DRAINTIMEOUT: 45s
    stop_grace_period: 60s
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:5000/readyz"]
      interval: 30s
      start_period: 30s
    ports:
      # There is no login and no TLS, so only this machine may connect.
      - 127.0.0.1:5000:5000
    volumes:
      - data:/var/lib/registry
    user: "65532:65532"
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 512m
    logging:
      driver: local

volumes:
  data:
