# Each expression is a measure and then a threshold: graph the first to choose the second.
# docs/monitoring.md says what to do when one fires.
groups:
  - name: dyncolor
    rules:
      - alert: DyncolorNoWorkerReady
        expr: (sum(coloring_ready{job="dyncolor"}) or vector(0)) < 1
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: No worker is ready, so updates and queries are waiting.

      - alert: DyncolorWorkerStalled
        expr: >-
          sum by (instance) (coloring_lag_records{job="dyncolor"})
          * (sum by (instance) (rate(coloring_commit_seconds_count{job="dyncolor"}[2m])) == bool 0)
          > 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has {{ $value | humanize }} records waiting, and commits nothing."

      - alert: DyncolorMemoryFull
        expr: coloring_held_partitions{job="dyncolor"} > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is near its memory limit, so input that would grow its graphs waits."

      - alert: DyncolorWorkerDown
        expr: up{job="dyncolor"} < 1
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes."

      - alert: DyncolorWorkerNotReady
        expr: coloring_ready{job="dyncolor"} < 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is cut off from Kafka, out of its group or still recovering."

      - alert: DyncolorRecoveryLoop
        # Recoveries for each partition held, so that one start counts as one on any worker.
        expr: >-
          sum by (instance) (increase(coloring_recovery_seconds_count{job="dyncolor"}[15m]))
          / count by (instance) (count_over_time(coloring_state_bytes{job="dyncolor"}[15m]))
          > 3
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps recovering its partitions."

      - alert: DyncolorLagHigh
        expr: max by (topic, partition) (coloring_lag_records{job="dyncolor"}) > 100000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Partition {{ $labels.partition }} of {{ $labels.topic }} is {{ $value | humanize }} records behind."

      - alert: DyncolorStandbyBehind
        expr: coloring_standby_lag_seconds{job="dyncolor"} > 120
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The standby of partition {{ $labels.partition }} on {{ $labels.instance }} is behind, so a takeover would be slow."

      - alert: DyncolorLatencyHigh
        expr: >-
          histogram_quantile(0.99,
            sum by (le) (rate(coloring_event_latency_seconds_bucket{job="dyncolor"}[5m])))
          > 2.5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One record in 100 takes over {{ $value | humanizeDuration }} to be committed."

      - alert: DyncolorCommitsSlow
        expr: >-
          histogram_quantile(0.99,
            sum by (instance, le) (rate(coloring_commit_seconds_bucket{job="dyncolor"}[5m])))
          > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "One transaction in 100 takes {{ $labels.instance }} over {{ $value | humanizeDuration }}."

      - alert: DyncolorThrottled
        expr: rate(coloring_throttled_seconds_total{job="dyncolor"}[5m]) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A Kafka quota holds {{ $labels.instance }} back."

      - alert: DyncolorTrimsFailing
        expr: increase(coloring_failed_trims_total{job="dyncolor"}[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot delete used records, so its topics and recoveries grow."

      - alert: DyncolorMalformedRecords
        expr: sum(rate(coloring_rejects_total{job="dyncolor", reason="malformed"}[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Publishers send {{ $value | humanize }} malformed records a second."

      - alert: DyncolorLimitReached
        expr: sum(increase(coloring_rejects_total{job="dyncolor", reason="limit"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: Updates are rejected for passing a limit.
