# Scrapes a hub. docs/monitoring.md says what to change for HTTPS.
global:
  scrape_interval: 1m
  evaluation_interval: 1m

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: edgeocc-hub
    authorization:
      credentials_file: edgeocc.token
    static_configs:
      - targets: ["127.0.0.1:8080"]
