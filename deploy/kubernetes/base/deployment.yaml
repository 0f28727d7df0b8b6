apiVersion: apps/v1
kind: Deployment
metadata:
  name: berth
  labels:
    app.kubernetes.io/name: berth
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: berth
  template:
    metadata:
      labels:
        app.kubernetes.io/name: berth
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "5001"
    spec:
      automountServiceAccountToken: false
      # A Service named registry-something would otherwise inject REGISTRY_* variables.
      enableServiceLinks: false
      # Longer than http.draintimeout plus any preStop pause.
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        # The default walks the whole store at every start.
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: berth
          image: berth:latest
          imagePullPolicy: IfNotPresent
          args: [serve, /etc/berth/config/config.yml]
          ports:
            - {name: registry, containerPort: 5000}
            - {name: debug, containerPort: 5001}
          # The debug listener answers in plain HTTP, whatever TLS asks of clients.
          startupProbe:
            httpGet: {path: /healthz, port: debug}
            periodSeconds: 1
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: debug}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: debug}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {cpu: "2", memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/berth/config, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: berth-config}
        - name: tmp
          emptyDir: {}
