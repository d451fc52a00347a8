# First make the Secret that the nodes read:
#   kubectl create secret generic ftl \
#     --from-literal=FTL_DATABASE=postgres://… \
#     --from-literal=FTL_ADMIN_TOKEN="$(openssl rand -hex 32)" \
#     --from-literal=FTL_CLUSTER_KEY="$(openssl rand -base64 32)"
apiVersion: apps/v1
kind: Deployment
metadata:
  name: ftl
  labels:
    app.kubernetes.io/name: ftl
spec:
  replicas: 3
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: ftl
  template:
    metadata:
      labels:
        app.kubernetes.io/name: ftl
    spec:
      automountServiceAccountToken: false
      # A Service named ftl would otherwise set variables that start with FTL_.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: ftl
      containers:
        - name: ftl
          # Replace with the image that you built and pushed.
          image: ftl:latest
          args: ["serve", "--json"]
          env:
            - name: FTL_INGRESS_BIND
              value: 0.0.0.0:8891
            - name: FTL_BIND
              value: 0.0.0.0:8892
            - name: FTL_DATA_DIR
              value: /data
          envFrom:
            - secretRef:
                name: ftl
          ports:
            - name: ingress
              containerPort: 8891
            - name: admin
              containerPort: 8892
          # Migrating the store comes before the ports open.
          startupProbe:
            tcpSocket:
              port: ingress
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet:
              path: /_readiness
              port: ingress
            periodSeconds: 2
          # It needs no database, so an outage of that does not restart every node.
          livenessProbe:
            httpGet:
              path: /_login
              port: admin
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            # The Services stop sending requests a moment after the pod is told to end.
            preStop:
              exec:
                command: ["sleep", "5"]
          resources:
            requests:
              cpu: "1"
              memory: 512Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: ["ALL"]
          volumeMounts:
            - name: data
              mountPath: /data
            - name: tmp
              mountPath: /tmp
      volumes:
        - name: data
          emptyDir: {}
        - name: tmp
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: ftl
spec:
  selector:
    app.kubernetes.io/name: ftl
  ports:
    - name: http
      port: 80
      targetPort: ingress
---
apiVersion: v1
kind: Service
metadata:
  name: ftl-admin
spec:
  # A node whose modules do not start must still take the deploy that mends them.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: ftl
  ports:
    - name: admin
      port: 8892
      targetPort: admin
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ftl
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: ftl
