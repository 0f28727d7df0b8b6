apiVersion: v1
kind: Service
metadata:
  name: registry
spec:
  selector:
    app.kubernetes.io/name: berth
  ports:
    - {name: http, port: 80, targetPort: registry}
