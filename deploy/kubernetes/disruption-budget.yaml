apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: volterra
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: volterra
