# Pulsegate with a PostgreSQL of its own. In the unpacked archive:
#   echo "DB_PASSWORD=$(openssl rand -hex 24)" > ../pulsegate.env
#   docker compose --env-file ../pulsegate.env up --build --detach
services:
  pulsegate:
    build:
      context: .
      dockerfile: Containerfile
    command: [serve, --config, /etc/pulsegate/pulsegate.conf, --data, /var/lib/pulsegate/data, --log]
    init: true
    restart: unless-stopped
    stop_grace_period: 2m
    environment:
      PULSEGATE_DB_URL: jdbc:postgresql://database:5432/pulsegate
      PULSEGATE_DB_USER: pulsegate
      PULSEGATE_DB_PASSWORD: ${DB_PASSWORD:?give the database a password}
      PULSEGATE_LISTEN_ADDRESS: 0.0.0.0
      # In the clear, so it is published on the host's loopback alone. Set tls.keystore to go beyond.
      PULSEGATE_LISTEN_WITHOUT_TLS: "true"
    ports:
      - 127.0.0.1:8080:8443
    volumes:
      - data:/var/lib/pulsegate
      - ./pulsegate.conf:/etc/pulsegate/pulsegate.conf:ro
    healthcheck:
      test:
        - CMD
        - bash
        - -c
        - exec 3<>/dev/tcp/127.0.0.1/8080 && printf 'GET /health/ready HTTP/1.0\r\n\r\n' >&3 && head -1 <&3 | grep -q ' 200 '
      start_period: 3m
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:17
    command: [postgres, -c, max_locks_per_transaction=512, -c, jit=off, -c, random_page_cost=1.1]
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: pulsegate
      POSTGRES_PASSWORD: ${DB_PASSWORD:?give the database a password}
      POSTGRES_INITDB_ARGS: --data-checksums --encoding=UTF8
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=pulsegate]
      interval: 5s
      start_period: 1m

volumes:
  data:
  database:
