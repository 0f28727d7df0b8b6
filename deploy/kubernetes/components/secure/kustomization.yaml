# Serves HTTPS, with the certificate, the users and the token key from Secrets.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [service.yaml]
patches:
  - path: deployment.yaml
