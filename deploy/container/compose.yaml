# The whole stack on one Linux host. Every service is on the host's network, so the files of a
# plain install serve unchanged. Only the broker listens beyond loopback.
x-service: &service
  network_mode: host
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]

services:
  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2.0
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?set it in .env}
      SENSOR_PASSWORD: ${SENSOR_PASSWORD:?set it in .env}
      OPERATOR_PASSWORD: ${OPERATOR_PASSWORD:?set it in .env}
    command:
      - sh
      - -ec
      - |
        cd /etc/mosquitto
        rm -f edge-agent.passwords
        mosquitto_passwd -b -c edge-agent.passwords edge-agent "$$MQTT_PASSWORD"
        mosquitto_passwd -b edge-agent.passwords sensor "$$SENSOR_PASSWORD"
        mosquitto_passwd -b edge-agent.passwords operator "$$OPERATOR_PASSWORD"
        install -m 0600 gateway.acl edge-agent.acl
        chown mosquitto: edge-agent.passwords edge-agent.acl
        exec mosquitto -c mosquitto.conf
    volumes:
      - ./mosquitto.conf:/etc/mosquitto/mosquitto.conf:ro
      - ../mosquitto/edge-agent.conf:/etc/mosquitto/conf.d/edge-agent.conf:ro
      - ../mosquitto/gateway.acl:/etc/mosquitto/gateway.acl:ro
      - mosquitto:/mosquitto/data

  edge-agent:
    <<: *service
    build:
      context: ../..
      dockerfile: deploy/container/Containerfile
    depends_on: [mosquitto]
    read_only: true
    cap_drop: [ALL]
    tmpfs: [/tmp]
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?set it in .env}
      PAGE_TOKEN: ${PAGE_TOKEN:?set it in .env}
    volumes:
      - ./config.toml:/etc/edge-agent/config.toml:ro
      - ${BUNDLES:-../../models}:/etc/edge-agent/bundles:ro
      - state:/var/lib/edge-agent
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as u; u.urlopen("http://127.0.0.1:9464/healthz")
      interval: 30s

  prometheus:
    <<: *service
    image: prom/prometheus:v2.53.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=1y
      - --web.listen-address=127.0.0.1:9090
    volumes:
      - ../prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  alertmanager:
    <<: *service
    image: prom/alertmanager:v0.27.0
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --web.listen-address=127.0.0.1:9093
      - --cluster.listen-address=
    volumes:
      - ../prometheus/alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro
      - alertmanager:/alertmanager

  grafana:
    <<: *service
    image: grafana/grafana:11.1.0
    environment:
      GF_SERVER_HTTP_ADDR: 127.0.0.1
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  mosquitto:
  state:
  prometheus:
  alertmanager:
  grafana:
