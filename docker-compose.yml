# Needs POSTGRES_PASSWORD in a file .env beside this one; see docs/production.md.
name: fmccell

x-service: &service
  restart: unless-stopped
  logging:
    driver: local # Rotates by itself.

x-app: &app
  <<: *service
  build: .
  init: true
  environment:
    DATABASE_URL: postgresql://fmccell@postgres/fmccell
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    FMCCELL_ALLOWED_HOSTS: ${FMCCELL_ALLOWED_HOSTS:-}
    FMCCELL_HTTPS: ${FMCCELL_HTTPS:-}
    FMCCELL_KEEP_RUNS_DAYS: ${FMCCELL_KEEP_RUNS_DAYS:-}
    FMCCELL_LINK_IN_SERVE: "0" # The service `link` reads the machines.
    FMCCELL_LOG_LEVEL: ${FMCCELL_LOG_LEVEL:-}
    FMCCELL_MAIL_FROM: ${FMCCELL_MAIL_FROM:-}
    FMCCELL_MAIL_URL: ${FMCCELL_MAIL_URL:-}
    FMCCELL_PROXY: ${FMCCELL_PROXY:-}
    FMCCELL_TRUSTED_ORIGINS: ${FMCCELL_TRUSTED_ORIGINS:-}
    SSL_CERT_FILE: ${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt} # An empty value is not the same as none.
  volumes:
    - data:/data
    - type: bind # The host's file of certificates, under the same name.
      source: ${SSL_CERT_FILE:-/dev/null}
      target: ${SSL_CERT_FILE:-/run/no-certificates}
      read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

x-check: &check
  interval: 30s
  timeout: 20s
  retries: 3
  start_period: 180s # The engine may have to compile.

services:
  web:
    <<: *app
    command: [fmccell, serve, --host, 0.0.0.0, --port, "8000"]
    stop_grace_period: 75s # Requests under way get a minute to finish.
    ports:
      - "${FMCCELL_LISTEN:-8000}:8000"
    healthcheck:
      <<: *check
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz')"]

  worker:
    <<: *app
    command: [fmccell, worker, --queue, plans]
    healthcheck:
      <<: *check
      test: [CMD, fmccell, health, worker]

  studies:
    <<: *app
    command: [fmccell, worker, --queue, studies]
    cpu_shares: 128 # What-if studies get the processor time that pages and plans leave.
    healthcheck:
      <<: *check
      test: [CMD, fmccell, health, studies]

  beat:
    <<: *app
    command: [fmccell, beat]
    healthcheck:
      <<: *check
      test: [CMD, fmccell, health, clock]

  link:
    <<: *app
    command: [fmccell, link]
    deploy:
      replicas: ${FMCCELL_LINK_IN_SERVE:-1} # With 0, no machine is read and no alert is sent.
    healthcheck:
      <<: *check
      test: [CMD, fmccell, health, link]

  postgres:
    <<: *service
    image: postgres:15
    # A process that freezes while it holds a cell's lock must not block that cell's bookings for ever.
    command: [postgres, -c, idle_in_transaction_session_timeout=2min]
    environment:
      POSTGRES_USER: fmccell
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *check
      interval: 5s
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, fmccell]

  redis:
    <<: *service
    image: redis:7
    # It holds only messages that the workers can send again, so it keeps nothing on disk.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      <<: *check
      interval: 5s
      test: [CMD, redis-cli, ping]

volumes:
  data:
  postgres:
