apiVersion: apps/v1
kind: Deployment
metadata:
  name: dyncolor
  labels:
    app.kubernetes.io/name: dyncolor
spec:
  replicas: 3
  minReadySeconds: 10
  strategy:
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  selector:
    matchLabels:
      app.kubernetes.io/name: dyncolor
  template:
    metadata:
      labels:
        app.kubernetes.io/name: dyncolor
    spec:
      automountServiceAccountToken: false
      # A Service named dyncolor-http would otherwise set DYNCOLOR_HTTP_PORT to a URL.
      enableServiceLinks: false
      # For preStop, handover_timeout and the last commits.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: dyncolor
      containers:
        - name: worker
          image: dyncolor
          args: [worker]
          env:
            - name: DYNCOLOR_CONFIG
              value: /etc/dyncolor/dyncolor.toml
            - name: POD_IP
              valueFrom:
                fieldRef:
                  fieldPath: status.podIP
            # Workers relay a query to the pod that holds the graph, so the Service will not do.
            - name: DYNCOLOR_HTTP_ADVERTISED_URL
              value: http://$(POD_IP):6066
          ports:
            - name: http
              containerPort: 6066
          # The server answers once Kafka has. Recovery comes later, and only delays readiness.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 60
          # One costly record can hold the server up for a while, and a restart would only repeat it.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 30
          # A worker is unready while it takes a partition over. That must not empty the Service.
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 4
          lifecycle:
            # Time for the Service to stop sending queries here, before SIGTERM closes the port.
            preStop:
              exec:
                command: [sleep, "5"]
          # A worker uses about one core. A CPU limit would only add throttling to its latency.
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: settings, mountPath: /etc/dyncolor, readOnly: true}
            - {name: secrets, mountPath: /run/secrets/dyncolor, readOnly: true}
      volumes:
        - name: settings
          configMap:
            name: dyncolor
        - name: secrets
          secret:
            secretName: dyncolor
            defaultMode: 288 # 0440
