# One server and two fit workers. Put the settings in the environment or in a .env file.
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
    # A name without a value is passed on if it is set. The server needs one way of signing in.
    environment:
      THALWEG_BROKER: redis://redis:6379/0
      THALWEG_EDITOR_PASSWORD:
      THALWEG_VIEWER_PASSWORD:
      THALWEG_OIDC_ISSUER:
      THALWEG_OIDC_CLIENT_ID:
      THALWEG_OIDC_CLIENT_SECRET:
      THALWEG_OIDC_TRUST_EMAIL:
      THALWEG_EDITORS:
      THALWEG_VIEWERS:
      THALWEG_TRUST_PROXY:
      THALWEG_HOSTS:
      THALWEG_PREFIX:
      THALWEG_ENGINE:
      THALWEG_FETCH:
      THALWEG_WSC_URL:
      THALWEG_USGS_URL:
      THALWEG_EXAMPLES_URL:
      THALWEG_USGS_KEY:
      THALWEG_TILES:
      THALWEG_TILES_CREDIT:
      # For reaching the gauge services and the sign-in provider.
      http_proxy:
      https_proxy:
      no_proxy:
      HTTP_PROXY:
      HTTPS_PROXY:
      NO_PROXY:

  worker:
    <<: *thalweg
    command: ["thalweg", "worker"]
    # The server fills the new volume first.
    depends_on:
      server:
        condition: service_healthy
    environment:
      THALWEG_BROKER: redis://redis:6379/0
      THALWEG_ENGINE:
      OPENBLAS_NUM_THREADS: "1"
    # Time to finish the fit in hand.
    stop_grace_period: 2m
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
