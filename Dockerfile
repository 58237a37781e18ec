FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    FMCCELL_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/cache

RUN useradd --system --uid 10001 --no-create-home fmccell \
    && install --directory --owner fmccell --mode 700 /data /cache

COPY . /src
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -r /src

USER fmccell
WORKDIR /data
# Compiled for the processor that builds the image. On another kind, each container compiles again as it starts.
RUN python -c "from shopfloor.engine import warm_up; warm_up()"

VOLUME /data
EXPOSE 8000
CMD ["fmccell", "serve", "--host", "0.0.0.0", "--port", "8000"]
