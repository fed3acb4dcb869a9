global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files:
  - bearings.rules.yml
  - daemon.rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  # The rules and the dashboards rely on this job's name.
  - job_name: edge-agent
    file_sd_configs:
      - files: [gateways.yml]
