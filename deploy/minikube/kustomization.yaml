# Replaces minikube's registry addon, which must be disabled first.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: kube-system
resources: [../kubernetes/base, service.yaml]
components: [../kubernetes/components/volume]
patches:
  - path: deployment.yaml
configMapGenerator:
  - name: berth-config
    files: [config.yml]
images:
  - {name: berth, newName: berth, newTag: latest}
