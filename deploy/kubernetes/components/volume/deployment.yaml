apiVersion: apps/v1
kind: Deployment
metadata:
  name: berth
spec:
  # A second pod could wait for ever for the volume, or for a host port.
  strategy: {type: Recreate}
  template:
    spec:
      containers:
        - name: berth
          volumeMounts:
            - {name: data, mountPath: /var/lib/registry}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: berth-data}
