apiVersion: apps/v1
kind: Deployment
metadata:
  name: berth
spec:
  template:
    spec:
      # The port and the volume's folder are on one node, so the pod must not move.
      nodeSelector:
        minikube.k8s.io/primary: "true"
      containers:
        - name: berth
          ports:
            # A NodePort Service cannot go below 30000.
            - {name: registry, containerPort: 5000, hostPort: 5000}
