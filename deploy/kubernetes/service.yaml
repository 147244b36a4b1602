apiVersion: v1
kind: Service
metadata:
  name: volterra
spec:
  selector:
    app.kubernetes.io/name: volterra
  ports:
    - name: http
      port: 80
      targetPort: http
