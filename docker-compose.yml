# Set POSTGRES_PASSWORD and EXCHANGE_MOC_KEY in the environment or in .env, then: docker compose up --build
services:
  postgres:
    image: postgres:16
    command:
      - postgres
      - --shared_buffers=256MB
      - --max_wal_size=2GB
      - --jit=off
    environment:
      POSTGRES_USER: exchange
      POSTGRES_DB: exchange
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a secret of your own}"
    volumes:
      - postgres-data:/var/lib/postgresql/data
    shm_size: 256mb
    healthcheck:
      # Over TCP, because the image's first-time setup already answers on the socket.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=exchange", "--dbname=exchange"]
      interval: 5s
      timeout: 5s
      retries: 12
    stop_grace_period: 1m
    restart: unless-stopped

  # Its health check is in the Dockerfile.
  exchange:
    build: .
    init: true
    environment:
      EXCHANGE_DATABASE_URL: postgresql://exchange@postgres:5432/exchange
      # Apart from the URL, so that no character of it needs escaping.
      PGPASSWORD: "${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a secret of your own}"
      EXCHANGE_MOC_KEY: "${EXCHANGE_MOC_KEY:?Set EXCHANGE_MOC_KEY to a secret of your own}"
      EXCHANGE_DATA_DIR: ""
      # FIX is off unless EXCHANGE_FIX_PORT names the port to publish it on.
      EXCHANGE_FIX_PORT: "${EXCHANGE_FIX_PORT:+9878}"
    ports:
      - "${EXCHANGE_HOST:-127.0.0.1}:${EXCHANGE_PORT:-8000}:8000"
      - "${EXCHANGE_FIX_HOST:-127.0.0.1}:${EXCHANGE_FIX_PORT:-}:9878"
    depends_on:
      postgres:
        condition: service_healthy
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  postgres-data:
