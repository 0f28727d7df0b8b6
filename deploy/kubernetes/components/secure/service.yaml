apiVersion: v1
kind: Service
metadata:
  name: berth
spec:
  selector:
    app.kubernetes.io/name: berth
  ports:
    - {name: https, port: 443, targetPort: registry}
