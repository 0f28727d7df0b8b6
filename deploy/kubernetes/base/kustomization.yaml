# Not for applying: each overlay adds the ConfigMap, a store and a Service.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml]
