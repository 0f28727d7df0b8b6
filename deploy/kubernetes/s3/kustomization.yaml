apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: berth
resources: [../base, disruption-budget.yaml]
components: [../components/secure]
patches:
  - path: deployment.yaml
configMapGenerator:
  - name: berth-config
    files: [config.yml]
images:
  - {name: berth, newName: berth, newTag: latest}
