# One server and two fit workers. Set the passwords in the environment or in a .env file.
x-thalweg: &thalweg
  build: .
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy
  volumes:
    - home:/var/lib/thalweg

services:
  server:
    <<: *thalweg
    ports:
      - "127.0.0.1:8050:8050"
    environment:
      THALWEG_BROKER: redis://redis:6379/0
      THALWEG_EDITOR_PASSWORD: ${THALWEG_EDITOR_PASSWORD:?Choose a password for editors}
      THALWEG_VIEWER_PASSWORD: ${THALWEG_VIEWER_PASSWORD:-}
      THALWEG_HOSTS: ${THALWEG_HOSTS:-}

  worker:
    <<: *thalweg
    command: ["thalweg", "worker"]
    # The server fills the new volume first.
    depends_on:
      server:
        condition: service_healthy
    environment:
      THALWEG_BROKER: redis://redis:6379/0
      OPENBLAS_NUM_THREADS: "1"
    healthcheck:
      disable: true
    deploy:
      replicas: 2

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  home:
