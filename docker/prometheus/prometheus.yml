global:
  scrape_interval: 5s

scrape_configs:
  - job_name: loam
    file_sd_configs:
      - files: [targets.json]
