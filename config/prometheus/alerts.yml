# Alert rules for a daily collection. With another schedule, change the 26 hours to match.
groups:
  - name: hwcensus
    rules:
      - alert: HwcensusNotRunning
        expr: time() - hwcensus_last_run_timestamp_seconds > 26 * 3600
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: No hardware collection has finished for over a day.
          description: Check the service or the cron job, and its log.

      - alert: HwcensusNeverRan
        expr: hwcensus_run_in_progress unless hwcensus_last_run_timestamp_seconds
        for: 26h
        labels: { severity: critical }
        annotations:
          summary: No hardware collection has ever finished.
          description: Check the service or the cron job, and its log.

      - alert: HwcensusMetricsMissing
        expr: absent(hwcensus_hosts)
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: There are no hwcensus metrics.
          description: Check that the daemon is up, or that the metrics file is being read.

      # Without the code, so that a host that fails in changing ways keeps one alert.
      - alert: HwcensusHostFailing
        expr: max without (code) (hwcensus_host_failing) == 1
        for: 6h
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.host }} cannot be collected.'
          description: Run `hwcensus doctor` with the host's name to see which step fails.

      - alert: HwcensusHostStale
        expr: hwcensus_host_stale == 1
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: The dump of {{ $labels.host }} is older than the maximum age.
          description: Check the cron job that writes it, or retire the host.

      - alert: HwcensusManyHostsFailing
        expr: sum without (host, code) (hwcensus_host_failing) / sum without (state) (hwcensus_hosts) > 0.25
        for: 30m
        labels: { severity: critical }
        annotations:
          summary: Over a quarter of the fleet cannot be collected.
          description: Suspect the key, a jump host or the network. `hwcensus status` names the cause.

      - alert: HwcensusEventsUndelivered
        expr: hwcensus_undelivered_events > 0
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: Events are waiting for a hook or the webhook.
          description: Look for hook-failed in the log. They are dropped after seven days.

      - alert: HwcensusZoneWithoutWorker
        expr: hwcensus_zone_workers == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The zone {{ $labels.zone }} has no worker.
          description: Start `hwcensus worker` there, and check that it reaches Redis.
