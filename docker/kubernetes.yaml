# Servers and workers, on a PostgreSQL that you provide. Push the image to your registry and name it below, then:
#
#   kubectl create secret generic heapgrade --from-literal=HEAPGRADE_DATABASE=postgresql://...
#   kubectl apply -f docker/kubernetes.yaml
#   kubectl scale deployment heapgrade-worker --replicas=10
apiVersion: v1
kind: List
items:
  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: heapgrade-server}
    spec:
      replicas: 2
      selector:
        matchLabels: {app: heapgrade-server}
      template:
        metadata:
          labels: {app: heapgrade-server}
        spec:
          automountServiceAccountToken: false
          enableServiceLinks: false
          nodeSelector: {kubernetes.io/arch: amd64}
          securityContext: &pod
            runAsNonRoot: true
            seccompProfile: {type: RuntimeDefault}
          volumes: [{name: tmp, emptyDir: {}}]
          containers:
            - name: server
              image: &image heapgrade:0.1.0
              command: [sh, -c, "heapgrade init && exec heapgrade serve --listen 0.0.0.0:8080 --workers 0"]
              envFrom: [{secretRef: {name: heapgrade}}]
              ports: [{containerPort: 8080}]
              readinessProbe:
                httpGet: {path: /healthz, port: 8080}
              resources:
                requests: {cpu: 500m, memory: 256Mi}
                limits: {memory: 2Gi}
              securityContext: &container
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts: [{name: tmp, mountPath: /tmp}]
  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: heapgrade-worker}
    spec:
      replicas: 2
      selector:
        matchLabels: {app: heapgrade-worker}
      template:
        metadata:
          labels: {app: heapgrade-worker}
        spec:
          automountServiceAccountToken: false
          enableServiceLinks: false
          nodeSelector: {kubernetes.io/arch: amd64}
          securityContext: *pod
          volumes: [{name: tmp, emptyDir: {}}]
          containers:
            - name: worker
              image: *image
              command: [sh, -c, "heapgrade init && exec heapgrade worker --workers 2"]
              envFrom: [{secretRef: {name: heapgrade}}]
              resources:
                requests: {cpu: "2", memory: 1Gi}
                limits: {memory: 4Gi}
              securityContext: *container
              volumeMounts: [{name: tmp, mountPath: /tmp}]
  - apiVersion: v1
    kind: Service
    metadata: {name: heapgrade}
    spec:
      selector: {app: heapgrade-server}
      ports: [{port: 80, targetPort: 8080}]
