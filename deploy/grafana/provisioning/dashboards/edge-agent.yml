apiVersion: 1
providers:
  - name: edge-agent
    folder: edge-agent
    type: file
    options:
      path: /etc/grafana/dashboards
