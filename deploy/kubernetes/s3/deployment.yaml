apiVersion: apps/v1
kind: Deployment
metadata:
  name: berth
spec:
  replicas: 3
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: berth
      containers:
        - name: berth
          envFrom:
            - secretRef: {name: berth-s3}
          lifecycle:
            # New connections keep coming until every node has dropped this pod from the Service.
            preStop:
              exec: {command: [sleep, "5"]}
