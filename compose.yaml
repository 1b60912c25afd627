# The reference app on Redis, for trying out: `docker compose up --build`, then open http://localhost:3000.
services:
  app:
    build: .
    init: true
    environment:
      NODE_ENV: development
      HOST: 0.0.0.0
      REDIS_URL: redis://redis:6379
    # Development has known passwords and shows its codes, so only this machine may reach it.
    ports:
      - 127.0.0.1:3000:3000
    volumes:
      - users:/app/data
    depends_on:
      redis:
        condition: service_healthy

  redis:
    image: redis:7-alpine
    # Evicting a key would lift a lock, and a restart should end no session.
    command: redis-server --maxmemory-policy noeviction --appendonly yes
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 15

volumes:
  users:
  redis:
