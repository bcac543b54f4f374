FROM python:3.12-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/exchange \
    && /opt/exchange/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home exchange \
    && install -d -o exchange -g exchange -m 0700 /data
COPY --from=build /opt/exchange /opt/exchange
ENV PATH=/opt/exchange/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    EXCHANGE_PORT=8000 \
    EXCHANGE_DATA_DIR=/data
USER 10001
WORKDIR /home/exchange
# Without EXCHANGE_DATABASE_URL, the embedded PostgreSQL keeps the market here.
VOLUME /data
# The second is for FIX, which is off unless EXCHANGE_FIX_PORT=9878 is set.
EXPOSE 8000 9878
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import httpx, os; httpx.get('http://127.0.0.1:' + os.environ['EXCHANGE_PORT'] + '/health', trust_env=False).raise_for_status()"]
CMD ["exchange", "serve", "--host", "0.0.0.0"]
