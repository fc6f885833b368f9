# Prometheus alert rules for one fleet, whose hubs are scraped as the job edgeocc-hub.
groups:
  - name: edgeocc-hubs
    rules:
      - alert: EdgeoccHubDown
        expr: up{job="edgeocc-hub"} == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "The hub {{ $labels.instance }} cannot be scraped."
          description: "Check that it runs, and that the token is not revoked or expired."

      - alert: EdgeoccHubNotCollecting
        expr: edgeocc_hub_collecting == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "The hub {{ $labels.instance }} lacks its broker or its store."
          description: "Its page and its log tell which. Nodes keep their records meanwhile."

      - alert: EdgeoccNoHubLeads
        expr: max(edgeocc_hub_leading) == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "No hub leads."
          description: "No gaps are asked for, no plans sent and no alerts raised. Check the broker and the store."

      - alert: EdgeoccMessagesRejected
        expr: increase(edgeocc_hub_rejected_total[1h]) > 0
        for: 0s
        labels:
          severity: warning
        annotations:
          summary: "The hub {{ $labels.instance }} set aside malformed or oversized messages."
          description: "It keeps the start of the last 100, in rejected."

  # Each hub tells of every node, so "by (node)" keeps several hubs from raising one alert twice.
  - name: edgeocc-nodes
    rules:
      - alert: EdgeoccNodeOffline
        expr: max by (node) (edgeocc_hub_node_online) == 0
        for: 20m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.node }} is offline."
          description: "Check its power and its link. With power, it goes on measuring."

      - alert: EdgeoccNodeSendsNoRecords
        expr: >-
          time() - max by (node) (edgeocc_hub_node_last_record_timestamp_seconds) > 3 * 3600
          and max by (node) (edgeocc_hub_node_online) == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.node }} is online, but its last record is over 3 h old."
          description: "Check its receiver. Between the campaigns of a schedule this is as it should be."

      - alert: EdgeoccNodeBacklog
        expr: max by (node) (edgeocc_hub_node_backlog_records) > 100
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.node }} has {{ $value }} records that it has not sent."
          description: "Check its link, and the broker's limit on packets."

      - alert: EdgeoccNodeClockWrong
        expr: max by (node) (abs(edgeocc_hub_node_clock_error_seconds)) > 60
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "The clock of {{ $labels.node }} is {{ $value | humanizeDuration }} from the hub's."
          description: "Give it NTP or GPS. If all nodes show this, check the hub's clock."

      - alert: EdgeoccNodeHot
        expr: max by (node) (edgeocc_hub_node_cpu_celsius) > 80
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "The processor of {{ $labels.node }} is at {{ $value }} °C."
          description: "Give it shade or air."

      - alert: EdgeoccNodeHasAlerts
        expr: max by (node) (edgeocc_hub_node_alerts) > 0
        for: 15m
        labels:
          severity: info
        annotations:
          summary: "{{ $labels.node }} has a fault, or an alert on a band."
          description: "The hub's page names it."
